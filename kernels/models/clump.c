#include "kernels/shapes/clump.h"

#include "kernels/model.h"

static box bounds(const pose *p, const shape *s) {
    const clump *c = clump_of(s);
    mat3 turn = mat3_from_quat(p->orientation);
    vec3 low = {INFINITY, INFINITY, INFINITY};
    vec3 high = vec3_negate(low);
    for (const clump_sphere *one = c->spheres; one < c->spheres + c->count; one++) {
        vec3 centre = mat3_apply(turn, one->centre);
        vec3 reach = {one->radius, one->radius, one->radius};
        low = vec3_lesser(low, vec3_sub(centre, reach));
        high = vec3_greater(high, vec3_add(centre, reach));
    }
    low = vec3_add(p->position, low);
    high = vec3_add(p->position, high);
    return (box){{low.x, low.y, low.z}, {high.x, high.y, high.z}};
}

static double reference_cost(const shape *s) {
    return greater(1, clump_of(s)->count * clump_of(s)->count / 100.0);
}

const contact_model clump_model = {
    .amount = "depth",
    .default_overlap = "culled",
    .default_summation = "direct",
    .reference_overlap = "plain",
    .default_skin = 0.15,
    .rebuild_cost = 120,
    .bounds = bounds,
    .skin_exceeded = any_exceeds_skin,
    .keep_near = keep_near_spheres,
    .scales = depth_scales,
    .reference_cost = reference_cost,
};
