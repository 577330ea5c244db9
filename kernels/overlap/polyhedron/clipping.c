// The reference. It shares no loop and no memory with the variants that are checked against it.
#include "kernels/overlap/polyhedron/clip.h"

#include <stdlib.h>

// One clipper for each thread, and then NULL.
static void *create(const option_list *options, int threads) {
    (void)options;
    clipper **clippers = (clipper **)allocate((size_t)threads + 1, sizeof(clipper *));
    for (int t = 0; t < threads; t++) {
        clippers[t] = clipper_create();
    }
    return (void *)clippers;
}

static void find_contacts(void *state, const overlap_job *job, const worker *self) {
    clipper *own = ((clipper **)state)[self->thread];
    OMP(for schedule(runtime) nowait)
    for (int p = 0; p < job->pairs->count; p++) {
        pair_frame frame = pair_frame_of(job, p);
        overlap_moments moments;
        if (clip_overlap(own, &frame, &moments)) {
            contact found = contact_from_moments(&frame, &moments);
            contacts_add(job->contacts, p, &found);
        }
    }
}

static void destroy(void *state) {
    for (clipper **c = (clipper **)state; *c; c++) {
        clipper_destroy(*c);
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
