// Every edge of each body against every face of the other, with no filter and no memory. The
// method itself is in piercings.c, where the filters find it too.
#include "kernels/overlap/polyhedron/pair_loop.h"

static void *create(const option_list *options, int threads) {
    (void)options;
    return pair_loop_create(EXACT_BRUTE, 0, threads);
}

static void find_contacts(void *state, const overlap_job *job, const worker *self) {
    pair_loop_run(state, job, self, NULL, exact_overlap);
}

const overlap_variant overlap_polyhedron_brute = {
    .info = {.name = "brute",
             .description = "Tries every edge against every face",
             .counts = {[COUNT_FALLBACKS] = "fallbacks"}},
    .shape = SHAPE_POLYHEDRON,
    .create = create,
    .find_contacts = find_contacts,
    .destroy = pair_loop_destroy,
    .gives_moments = true,
};
