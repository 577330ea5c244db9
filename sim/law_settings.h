// From a scene's materials to what a contact law needs of them.
#pragma once

#include "sim/scene.h"

typedef struct {
    law_settings settings;
    contact_material *materials; // in the scene's order
    int material_count;          // 1 if they are all alike to the law
    double gap;                  // the widest across which a contact can last
} prepared_law;

// Of the scene's own law.
prepared_law prepare_scene_law(const scene *s);

// Of any law that suits the scene's shape, with the user's options for it.
prepared_law prepare_other_law(const scene *s, const law_variant *law, const option_list *options);

void prepared_law_free(prepared_law *law);

// A job without its pairs, arrays and times.
static inline force_job force_job_of(const prepared_law *law, const body_set *bodies) {
    return (force_job){.bodies = bodies,
                       .materials = law->materials,
                       .material_count = law->material_count,
                       .law = law->settings};
}

// A hash of how the law answers some contacts, which tells a user's law from its earlier forms.
uint64_t law_fingerprint(const scene *s);

// Whether a material, or an entry of the table of pairs, has any.
bool scene_has_rolling(const scene *s);
bool scene_has_adhesion(const scene *s);

// In N/m, for a scene without `linear_spring`: the law's own, or else Hertz's force over the depth
// for two of the softest grains at a depth of a hundredth of their radius.
double default_linear_spring(const scene *s, const law_variant *law);

int law_parameter_count(const law_variant *law);

// The user's options hold over the file's. Either may be NULL.
void law_parameters_of(const law_variant *law, const option_list *of_file,
                       const option_list *of_user, double values[MOST_LAW_PARAMETERS]);

// Refuses a law that is not for this shape, or that asks for more than any may have.
bool law_suits(const law_variant *law, shape_kind kind, failure *error);
