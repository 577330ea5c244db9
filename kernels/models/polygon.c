#include "kernels/overlap/polygon/support.h"

#include "kernels/model.h"

static box bounds(const pose *p, const shape *s) {
    const polygon *form = polygon_of(s);
    wide_vec2 turn = wide_vec2_set(turn_of_quat(p->orientation));
    wide_vec2 low = wide_vec2_set((vec2){INFINITY, INFINITY});
    wide_vec2 high = wide_vec2_negate(low);
    for (int i = 0; i < form->count; i += WIDE_LANES) {
        wide_vec2 v = wide_vec2_rotate(turn, polygon_corners(form, i));
        low = (wide_vec2){wide_min(low.x, v.x), wide_min(low.y, v.y)};
        high = (wide_vec2){wide_max(high.x, v.x), wide_max(high.y, v.y)};
    }
    vec3 at = p->position;
    return (box){{at.x + wide_least(low.x), at.y + wide_least(low.y), 0},
                 {at.x + wide_greatest(high.x), at.y + wide_greatest(high.y), 0}};
}

// The thickness is the overlap's area over its breadth.
static contact_scales scales(const contact *c) {
    double breadth = c->extent + sqrt(c->amount);
    return (contact_scales){c->amount / breadth, breadth};
}

const contact_model polygon_model = {
    .amount = "area",
    .default_overlap = "closest-feature",
    .reference_overlap = "clipping",
    .default_skin = 0.2,
    .rebuild_cost = 80,
    .bounds = bounds,
    .skin_exceeded = any_exceeds_skin,
    .keep_near = keep_near_spheres,
    .scales = scales,
};
