#include "kernels/shapes/mesh.h"

#include "kernels/core/wide.h"
#include "kernels/model.h"

static box bounds(const pose *p, const shape *s) {
    const mesh *m = mesh_of(s);
    wide_mat3 to_world = wide_mat3_set(mat3_from_quat(p->orientation));
    wide_vec3 low = wide_vec3_set((vec3){INFINITY, INFINITY, INFINITY});
    wide_vec3 high = wide_vec3_negate(low);
    for (int i = 0; i < m->vertex_count; i += WIDE_LANES) {
        wide_vec3 v = wide_mat3_apply(
            to_world, wide_row_gather(m->vertices + i, sizeof(vec3), wide_in_order).vector);
        low = (wide_vec3){wide_min(low.x, v.x), wide_min(low.y, v.y), wide_min(low.z, v.z)};
        high = (wide_vec3){wide_max(high.x, v.x), wide_max(high.y, v.y), wide_max(high.z, v.z)};
    }
    vec3 margin = {m->margin, m->margin, m->margin};
    vec3 from = vec3_sub(p->position, margin);
    vec3 to = vec3_add(p->position, margin);
    return (box){
        {from.x + wide_least(low.x), from.y + wide_least(low.y), from.z + wide_least(low.z)},
        {to.x + wide_greatest(high.x), to.y + wide_greatest(high.y), to.z + wide_greatest(high.z)}};
}

// The extent is a share of 1.
static contact_scales scales(const contact *c) {
    return (contact_scales){c->amount, 1};
}

// The reference tries every pair of triangles. This keeps it to some seconds for a case.
static double reference_cost(const shape *s) {
    double triangles = mesh_of(s)->triangle_count;
    return triangles * triangles / 8;
}

const contact_model mesh_model = {
    .amount = "depth",
    .default_overlap = "tree",
    .reference_overlap = "brute",
    .default_skin = 0.08,
    .rebuild_cost = 300,
    .bounds = bounds,
    .skin_exceeded = any_exceeds_skin,
    .keep_near = keep_near_spheres,
    .scales = scales,
    .reference_cost = reference_cost,
};
