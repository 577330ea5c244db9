// The reference, with one volume too large by a millionth.
#include "kernels/overlap/overlap.h"

extern const overlap_variant overlap_polyhedron_clipping;

static void *create(const option_list *options, int threads) {
    return overlap_polyhedron_clipping.create(options, threads);
}

static void find_contacts(void *state, const overlap_job *job, const worker *self) {
    overlap_polyhedron_clipping.find_contacts(state, job, self);
    if (job->contacts->count) {
        job->contacts->amount[0] *= 1 + 1e-6;
    }
}

static void destroy(void *state) {
    overlap_polyhedron_clipping.destroy(state);
}

const overlap_variant overlap_polyhedron_swollen = {
    .info = {.name = "swollen", .description = "Broken on purpose"},
    .shape = SHAPE_POLYHEDRON,
    .create = create,
    .find_contacts = find_contacts,
    .destroy = destroy,
};
