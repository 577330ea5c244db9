#include "kernels/core/wide.h"
#include "kernels/model.h"
#include "kernels/overlap/polyhedron/walls/at_wall.h"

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

// A mesh that holds the grains has them all within its box, but few near its facets.
static int keep_near(const body_set *bodies, const pair_list *list, double skin, body_pair *pairs,
                     int count) {
    int kept = 0;
    for (int i = 0; i < count; i++) {
        body_pair pair = pairs[kept++] = pairs[i];
        if (is_wall_pair(bodies, pair) && wall_member_of(bodies, pair)) {
            hull_at_wall at = hull_at_wall_of(bodies, list, pair);
            kept -= !facets_near(at.wall, at.member, at.centre, at.radius + skin + at.flush, NULL);
        }
    }
    return kept;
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
    .rebuild_cost = 250,
    .bounds = bounds,
    .skin_exceeded = any_exceeds_skin,
    .keep_near = keep_near,
    .scales = scales,
};
