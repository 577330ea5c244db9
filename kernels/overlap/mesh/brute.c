// The reference: every triangle of one body against every triangle of the other (Krestenitis's
// Algorithm 1), by the 15 distances and the test for an edge through a face.
#include "kernels/overlap/mesh/lanes.h"

enum { COUNT_TRIANGLE_PAIRS = COUNT_CROSSINGS + 1 };

static void search(void *state, mesh_meeting *m, int place, int64_t *counts) {
    (void)state;
    (void)place;
    triangle_batch batch = {0};
    int64_t done = 0;
    while (next_of_all_pairs(m, &batch, &done)) {
        double distances[MOST_LANES];
        examine_triangles(m, &batch, distances);
    }
    counts[COUNT_TRIANGLE_PAIRS] += done;
}

static void find_contacts(void *state, const overlap_job *job, const worker *self) {
    mesh_find_contacts(search, state, job, self);
}

static void *create(const option_list *options, int threads) {
    (void)options;
    return mesh_team_create(sizeof(mesh_team), threads);
}

const overlap_variant overlap_mesh_brute = {
    .info = {.name = "brute",
             .description = "Every pair of triangles, by its vertices and edges (the reference)",
             .counts = {"crossings", "triangle_pairs"}},
    .shape = SHAPE_MESH,
    .create = create,
    .find_contacts = find_contacts,
    .destroy = mesh_team_destroy,
};
