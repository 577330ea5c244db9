#include "kernels/model.h"

static box bounds(const pose *p, const shape *s) {
    (void)s;
    vec3 at = p->position;
    double r = p->radius;
    return (box){{at.x - r, at.y - r, at.z - r}, {at.x + r, at.y + r, at.z + r}};
}

const contact_model sphere_model = {
    .amount = "depth",
    .default_overlap = "fused",
    .default_summation = "direct",
    .reference_overlap = "plain",
    .default_skin = 0.15,
    .rebuild_cost = 80,
    .bounds = bounds,
    .skin_exceeded = any_centre_exceeds_skin,
    .keep_near = keep_near_spheres,
    .scales = depth_scales,
};
