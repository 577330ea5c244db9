// Every overlap variant of ours serves every law of its shape. Linked into a copy of
// simulation-mpi, this makes the chosen one give no moments, as a user's may.

#include "drivers/request.h"

typedef bool recipe_chooser(const request *r, const scene *s, const catalogue_entry *own,
                            recipe *chosen, failure *error);

// The names that the linker's --wrap gives them.
recipe_chooser usual_recipe __asm__("__real_request_recipe");
recipe_chooser recipe_without_moments __asm__("__wrap_request_recipe");

bool recipe_without_moments(const request *r, const scene *s, const catalogue_entry *own,
                            recipe *chosen, failure *error) {
    static overlap_variant lacking;
    if (!usual_recipe(r, s, own, chosen, error)) {
        return false;
    }
    lacking = *chosen->overlap;
    lacking.gives_moments = false;
    chosen->overlap = &lacking;
    return true;
}
