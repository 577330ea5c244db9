// The reference. It shares no loop and no memory with the variants that are checked against it.
#include "kernels/overlap/polyhedron/clip.h"
#include "kernels/overlap/polyhedron/walls/patches.h"

#include <stdlib.h>

// One for each thread, and then one without a clipper.
typedef struct {
    alignas(CACHE_LINE) clipper *clipper;
    wall_patches patches;
} scratch;

static void *create(const option_list *options, int threads) {
    (void)options;
    scratch *all = allocate((size_t)threads + 1, sizeof *all);
    for (int t = 0; t < threads; t++) {
        all[t].clipper = clipper_create();
    }
    return all;
}

static void find_contacts(void *state, const overlap_job *job, const worker *self) {
    scratch *own = (scratch *)state + self->thread;
    OMP(for schedule(runtime) nowait)
    for (int p = 0; p < job->pairs->count; p++) {
        if (is_wall_pair(job->bodies, job->pairs->pairs[p])) {
            plain_wall_contacts(&own->patches, job, p);
            continue;
        }
        pair_frame frame = pair_frame_of(job, p);
        overlap_moments moments;
        if (clip_overlap(own->clipper, &frame, &moments)) {
            contact found = contact_from_moments(&frame, &moments);
            contacts_add(job->contacts, p, &found);
        }
    }
}

static void destroy(void *state) {
    for (scratch *own = state; own->clipper; own++) {
        clipper_destroy(own->clipper);
        patches_free(&own->patches);
    }
    free(state);
}

const overlap_variant overlap_polyhedron_clipping = {
    .info = {.name = "clipping",
             .description = "Clips one body with each face plane of the other (the reference)"},
    .shape = SHAPE_POLYHEDRON,
    .create = create,
    .find_contacts = find_contacts,
    .destroy = destroy,
    .gives_moments = true,
};
