#include "kernels/model.h"

#include "kernels/core/displacement.h"

static void young_alone(double young, double poisson, contact_material *material) {
    (void)poisson;
    material->compliance = 1 / young;
}

static const contact_model models[SHAPE_KINDS] = {
    [SHAPE_POLYHEDRON] = {.amount = "volume",
                          .default_overlap = "tracked",
                          .reference_overlap = "clipping",
                          .default_skin = 0.08,
                          .stiffness = young_alone,
                          .force = overlap_volume_force},
};

const contact_model *contact_model_of(shape_kind kind) {
    return &models[kind];
}

box body_bounds(const pose *p, const shape *s) {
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

bool bodies_strayed(const pose *poses, const pose *anchors, range bodies, double limit) {
    unsigned strayed = 0;
    for (int i = bodies.begin; i < bodies.end; i += WIDE_LANES) {
        // The other lanes' bodies may be another thread's, and on the move.
        pose last[WIDE_LANES];
        const pose *now = poses + i;
        int left = bodies.end - i;
        if (left < WIDE_LANES) {
            for (int k = 0; k < WIDE_LANES; k++) {
                last[k] = poses[k < left ? i + k : i];
            }
            now = last;
        }
        wide moved = wide_displacement(now, anchors + i);
        strayed |= ~wide_bits(wide_at_most(moved, wide_set(limit))) & wide_first_lanes(left);
    }
    return strayed != 0;
}
