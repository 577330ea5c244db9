// Ellipsoids and poly-ellipsoids share one model.
#include "kernels/shapes/ellipsoid.h"

#include "kernels/model.h"

static box bounds(const pose *p, const shape *s) {
    const ellipsoid *e = ellipsoid_of(s);
    mat3 to_world = mat3_from_quat(quat_multiply(p->orientation, e->to_body));
    const vec3 ways[3] = {to_world.x, to_world.y, to_world.z};
    box around;
    for (int k = 0; k < 3; k++) {
        double origin = vec3_component(p->position, k) - vec3_dot(ways[k], e->centroid);
        double up = ellipsoid_reach(e, ways[k]);
        double down = s->kind == SHAPE_ELLIPSOID ? up : ellipsoid_reach(e, vec3_negate(ways[k]));
        around.low[k] = origin - down;
        around.high[k] = origin + up;
    }
    return around;
}

const contact_model ellipsoid_model = {
    .amount = "depth",
    .default_overlap = "perram-wertheim",
    .reference_overlap = "perram-wertheim-plain",
    .default_skin = 0.15,
    .rebuild_cost = 120,
    .bounds = bounds,
    .skin_exceeded = any_exceeds_skin,
    .keep_near = keep_near_spheres,
    .scales = depth_scales,
};
