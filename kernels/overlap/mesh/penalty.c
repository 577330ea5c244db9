// Every pair of triangles by a fixed number of Newton steps, whose result is believed. It can only
// overestimate a distance, so it finds contacts too shallow or not at all.
#include "kernels/overlap/mesh/newton.h"

enum { COUNT_TRIANGLE_PAIRS = COUNT_CROSSINGS + 1 };

static void add_parts(mesh_meeting *m, const triangle_batch *batch, const distance_estimate *found,
                      unsigned near) {
    stored_vec3 on_a = store_lanes(found->on_a);
    stored_vec3 on_b = store_lanes(found->on_b);
    for (; near; near &= near - 1) {
        int lane = __builtin_ctz(near);
        meeting_add_part(m, stored_lane(&on_a, lane), stored_lane(&on_b, lane),
                         mesh_span(m->a, batch->of_a[lane]), NO_CORNER);
        meeting_add_cut(m, batch->of_a[lane], batch->of_b[lane]);
    }
}

static void search(void *state, mesh_meeting *m, int place, int64_t *counts) {
    (void)place;
    triangle_batch batch = {0};
    int64_t done = 0;
    while (next_of_all_pairs(m, &batch, &done)) {
        distance_estimate found;
        estimate_distances(m, &batch, ((const newton_team *)state)->steps, &found);
        unsigned near =
            wide_bits(wide_less(found.upper, wide_set(m->reach))) & wide_first_lanes(batch.count);
        if (near) {
            add_parts(m, &batch, &found, near);
        }
    }
    counts[COUNT_TRIANGLE_PAIRS] += done;
}

static void find_contacts(void *state, const overlap_job *job, const worker *self) {
    mesh_find_contacts(search, state, job, self);
}

const overlap_variant overlap_mesh_penalty = {
    .info = {.name = "penalty",
             .description = "Every pair of triangles, by Newton's method with penalties",
             .approximate = true,
             .counts = {"crossings", "triangle_pairs"},
             .parameters = newton_parameters},
    .shape = SHAPE_MESH,
    .create = newton_team_create,
    .find_contacts = find_contacts,
    .destroy = mesh_team_destroy,
};
