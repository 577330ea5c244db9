// Newton's method first, and brute force for each pair of triangles that it leaves in doubt. A pair
// is beyond doubt once the lower bound on its distance exceeds the margins, converged or not.
#include "kernels/overlap/mesh/newton.h"

enum { COUNT_TRIANGLE_PAIRS = COUNT_CROSSINGS + 1, COUNT_FALLBACKS, COUNT_UNCONVERGED };

// Bounds that differ by more than this share count as unconverged. Nothing else depends on it.
static const double CONVERGED = 1e-3;

static void fall_back(mesh_meeting *m, triangle_batch *doubtful, int64_t *counts) {
    double distances[MOST_LANES];
    examine_triangles(m, doubtful, distances);
    counts[COUNT_FALLBACKS] += doubtful->count;
    doubtful->count = 0;
}

static void search(void *state, mesh_meeting *m, int place, int64_t *counts) {
    (void)place;
    triangle_batch batch = {0};
    triangle_batch doubtful = {0}; // collected, so that brute force too has its lanes full
    int64_t done = 0;
    while (next_of_all_pairs(m, &batch, &done)) {
        distance_estimate found;
        estimate_distances(m, &batch, ((const newton_team *)state)->steps, &found);
        unsigned lanes = wide_first_lanes(batch.count);
        unsigned converged = wide_bits(wide_at_most((1 - CONVERGED) * found.upper, found.lower));
        counts[COUNT_UNCONVERGED] += __builtin_popcount(lanes & ~converged);
        unsigned apart = wide_bits(wide_less(wide_set(m->reach + m->tolerance), found.lower));
        for (unsigned left = lanes & ~apart; left; left &= left - 1) {
            int lane = __builtin_ctz(left);
            if (batch_add(&doubtful, batch.of_a[lane], batch.of_b[lane])) {
                fall_back(m, &doubtful, counts);
            }
        }
    }
    if (doubtful.count > 0) {
        fall_back(m, &doubtful, counts);
    }
    counts[COUNT_TRIANGLE_PAIRS] += done;
}

static void find_contacts(void *state, const overlap_job *job, const worker *self) {
    mesh_find_contacts(search, state, job, self);
}

const overlap_variant overlap_mesh_hybrid = {
    .info = {.name = "hybrid",
             .description = "Newton's method, and brute force where its bounds leave a doubt",
             .counts = {"crossings", "triangle_pairs", "fallbacks", "unconverged"},
             .parameters = newton_parameters},
    .shape = SHAPE_MESH,
    .create = newton_team_create,
    .find_contacts = find_contacts,
    .destroy = mesh_team_destroy,
};
