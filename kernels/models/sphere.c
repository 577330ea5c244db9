#include "kernels/model.h"
#include "kernels/overlap/sphere/on_mesh.h"

static box bounds(const pose *p, const shape *s) {
    (void)s;
    vec3 at = p->position;
    double r = p->radius;
    return (box){{at.x - r, at.y - r, at.z - r}, {at.x + r, at.y + r, at.z + r}};
}

// A mesh that holds the spheres has them all within its box, but few near its surface.
static int keep_near(const body_set *bodies, const pair_list *list, double skin, body_pair *pairs,
                     int count) {
    count = keep_near_spheres(bodies, list, skin, pairs, count);
    int kept = 0;
    for (int i = 0; i < count; i++) {
        body_pair pair = pairs[kept++] = pairs[i];
        if (pair.b >= bodies->moving && bodies->shapes[pair.b]->kind == SHAPE_MESH) {
            sphere_at_mesh s = sphere_at_mesh_of(bodies, list, pair, 0);
            kept -= !triangles_near(&s, skin + 1e-9 * s.reach, NULL);
        }
    }
    return kept;
}

const contact_model sphere_model = {
    .amount = "depth",
    .default_overlap = "fused",
    .default_summation = "direct",
    .reference_overlap = "plain",
    .default_skin = 0.15,
    .bounds = bounds,
    .skin_exceeded = any_centre_exceeds_skin,
    .keep_near = keep_near,
    .scales = depth_scales,
};
