// Washizawa and Nakahara's two loops: the first only collects the pairs that touch, and the second
// works out their contacts with no lane idle.
#include "kernels/overlap/sphere/sphere_pairs.h"

static void find_contacts(void *state, const overlap_job *job, const worker *self) {
    sphere_pairs *own = sphere_pairs_of(state, job, self);
    for (int begin = 0; begin < own->listed.count; begin += PAIRS_AT_A_TIME) {
        pick_touching_spheres(own, job, begin);
    }
    emit_sphere_contacts(own, job);
    wall_contacts(&own->walls, job);
}

const overlap_variant overlap_sphere_split = {
    .info = {.name = "split",
             .description = "Collects all touching pairs, and then computes their forces"},
    .shape = SHAPE_SPHERE,
    .create = sphere_pairs_create,
    .find_contacts = find_contacts,
    .destroy = sphere_pairs_destroy,
    .reaches_gaps = true,
    .idle_pair_cost = 3,
};
