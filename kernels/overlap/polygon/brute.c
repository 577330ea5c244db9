// Every edge against every edge, for every pair.
#include "kernels/overlap/polygon/crossings.h"

static void find_contacts(void *state, const overlap_job *job, const worker *self) {
    polygon_clipper *clipper = &((polygon_state *)state)->clippers[self->thread];
    OMP(for schedule(runtime) nowait)
    for (int p = 0; p < job->pairs->count; p++) {
        polygon_pair pair = polygon_pair_of(job, p);
        polygon_overlap found;
        if (polygon_crossed(clipper, &pair, &found, &job->counts[0])) {
            polygon_add_contact(job, p, &pair, &found);
        }
    }
}

const overlap_variant overlap_polygon_brute = {
    .info = {.name = "brute",
             .description = "Tests each edge of one polygon against each edge of the other",
             .counts = {"fallbacks"}},
    .shape = SHAPE_POLYGON,
    .create = polygon_state_create,
    .find_contacts = find_contacts,
    .destroy = polygon_state_destroy,
    .gives_moments = true,
};
