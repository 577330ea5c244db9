#include "kernels/core/wide.h"
#include "kernels/model.h"

static box bounds(const pose *p, const shape *s) {
    const hull *h = s->hull;
    wide_mat3 to_world = wide_mat3_set(mat3_from_quat(p->orientation));
    wide_vec3 low = wide_vec3_set((vec3){INFINITY, INFINITY, INFINITY});
    wide_vec3 high = wide_vec3_negate(low);
    for (int i = 0; i < h->vertex_count; i += WIDE_LANES) {
        wide_vec3 v = wide_mat3_apply(to_world, wide_vec3_load(h->x + i, h->y + i, h->z + i));
        low = (wide_vec3){wide_min(low.x, v.x), wide_min(low.y, v.y), wide_min(low.z, v.z)};
        high = (wide_vec3){wide_max(high.x, v.x), wide_max(high.y, v.y), wide_max(high.z, v.z)};
    }
    vec3 at = p->position;
    return (box){
        {at.x + wide_least(low.x), at.y + wide_least(low.y), at.z + wide_least(low.z)},
        {at.x + wide_greatest(high.x), at.y + wide_greatest(high.y), at.z + wide_greatest(high.z)}};
}

// The thickness is the overlap's volume over its breadth.
static contact_scales scales(const contact *c) {
    double breadth = c->extent + pow(c->amount, 2.0 / 3);
    return (contact_scales){c->amount / breadth, breadth};
}

const contact_model polyhedron_model = {
    .amount = "volume",
    .default_overlap = "tracked",
    .reference_overlap = "clipping",
    .default_skin = 0.2,
    .bounds = bounds,
    .skin_exceeded = any_exceeds_skin,
    .scales = scales,
};
