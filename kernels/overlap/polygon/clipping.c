// The reference. It remembers nothing.
#include "kernels/overlap/polygon/clip.h"

static void find_contacts(void *state, const overlap_job *job, const worker *self) {
    polygon_clipper *clipper = &((polygon_state *)state)->clippers[self->thread];
    OMP(for schedule(runtime) nowait)
    for (int p = 0; p < job->pairs->count; p++) {
        polygon_pair pair = polygon_pair_of(job, p);
        polygon_overlap found;
        if (polygon_clip(clipper, &pair, &found)) {
            polygon_add_contact(job, p, &pair, &found);
        }
    }
}

const overlap_variant overlap_polygon_clipping = {
    .info = {.name = "clipping",
             .description = "Clips one polygon with each edge of the other (the reference)"},
    .shape = SHAPE_POLYGON,
    .create = polygon_state_create,
    .find_contacts = find_contacts,
    .destroy = polygon_state_destroy,
    .gives_moments = true,
};
