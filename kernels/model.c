#include "kernels/model.h"

#include "kernels/core/displacement.h"

extern const contact_model clump_model;
extern const contact_model ellipsoid_model;
extern const contact_model polygon_model;
extern const contact_model polyhedron_model;
extern const contact_model sphere_model;
extern const contact_model mesh_model;

const contact_model *contact_model_of(shape_kind kind) {
    static const contact_model *const models[SHAPE_KINDS] = {
        [SHAPE_ELLIPSOID] = &ellipsoid_model, [SHAPE_POLYELLIPSOID] = &ellipsoid_model,
        [SHAPE_POLYGON] = &polygon_model,     [SHAPE_POLYHEDRON] = &polyhedron_model,
        [SHAPE_SPHERE] = &sphere_model,       [SHAPE_MESH] = &mesh_model,
        [SHAPE_CLUMP] = &clump_model,
    };
    return models[kind];
}

box body_bounds(const pose *p, const shape *s) {
    return contact_model_of(s->kind)->bounds(p, s);
}

WIDE_INLINE wide_mask centres_within(const pose *now, const pose *before, double limit) {
    wide_vec3 moved = wide_vec3_sub(wide_row_gather(now, sizeof(pose), wide_in_order).vector,
                                    wide_row_gather(before, sizeof(pose), wide_in_order).vector);
    return wide_at_most(wide_vec3_dot(moved, moved), wide_set(limit * limit));
}

WIDE_INLINE bool exceeds_skin(const pose *poses, const pose *rebuild_poses, range bodies,
                              double limit, bool turning) {
    unsigned skin_exceeded = 0;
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
        wide_mask near =
            turning ? wide_at_most(wide_displacement(now, rebuild_poses + i), wide_set(limit))
                    : centres_within(now, rebuild_poses + i, limit);
        skin_exceeded |= ~wide_bits(near) & wide_first_lanes(left);
    }
    return skin_exceeded != 0;
}

bool any_exceeds_skin(const pose *poses, const pose *rebuild_poses, range bodies, double limit) {
    return exceeds_skin(poses, rebuild_poses, bodies, limit, true);
}

bool any_centre_exceeds_skin(const pose *poses, const pose *rebuild_poses, range bodies,
                             double limit) {
    return exceeds_skin(poses, rebuild_poses, bodies, limit, false);
}

// A record is a row of doubles, so this needs no transposition.
void raise_to_fastest(motion *most, const motion *motions, range bodies) {
    enum { PARTS = sizeof(motion) / sizeof(wide) };
    wide greatest[PARTS];
    wide flaws[PARTS];
    for (ptrdiff_t k = 0; k < PARTS; k++) {
        greatest[k] = wide_load((const double *)most + k * WIDE_LANES);
        flaws[k] = 0.0 * greatest[k];
    }
    for (int i = bodies.begin; i < bodies.end; i++) {
#pragma GCC unroll 8
        for (ptrdiff_t k = 0; k < PARTS; k++) {
            wide size = wide_abs(wide_load((const double *)&motions[i] + k * WIDE_LANES));
            greatest[k] = wide_max(greatest[k], size);
            flaws[k] += size;
        }
    }
    for (ptrdiff_t k = 0; k < PARTS; k++) {
        wide_store((double *)most + k * WIDE_LANES, greatest[k] + 0.0 * flaws[k]);
    }
}

int keep_near_spheres(const body_set *bodies, const pair_list *list, double skin, body_pair *pairs,
                      int count) {
    enum { PAIRS_AHEAD = 160 };
    const pose *poses = bodies->poses;
    int kept = 0;
    for (int first = 0; first < count; first += WIDE_LANES) {
        const int lanes = count - first < WIDE_LANES ? count - first : WIDE_LANES;
        // The pairs are in the broadphase's order, which is not the bodies'.
        for (int k = first + PAIRS_AHEAD; k < first + PAIRS_AHEAD + WIDE_LANES && k < count; k++) {
            __builtin_prefetch(&poses[pairs[k].a]);
            __builtin_prefetch(&poses[pairs[k].b]);
        }
        body_pair some[WIDE_LANES];
        int32_t a[WIDE_LANES];
        int32_t b[WIDE_LANES];
        int32_t images[WIDE_LANES];
#pragma GCC unroll 8
        for (int k = 0; k < WIDE_LANES; k++) {
            some[k] = pairs[first + (k < lanes ? k : 0)];
            a[k] = some[k].a;
            b[k] = some[k].b;
            images[k] = some[k].image;
        }
        wide_row of_a = wide_row_gather(poses, sizeof(pose), a);
        wide_row of_b = wide_row_gather(poses, sizeof(pose), b);
        wide_vec3 offset = wide_vec3_sub(of_b.vector, of_a.vector);
        if (list->periodic) {
            offset = wide_vec3_add(
                offset, wide_row_gather(list->shifts, sizeof(image_shift), images).vector);
        }
        wide reach = of_a.scalar + of_b.scalar + skin;
        unsigned near =
            wide_bits(wide_at_most(wide_vec3_dot(offset, offset), reach * reach * (1 + 1e-12)));
        for (int k = 0; k < lanes; k++) {
            pairs[kept] = some[k];
            kept += (int)(near >> k & 1);
        }
    }
    return kept;
}

contact_scales depth_scales(const contact *c) {
    return (contact_scales){c->amount, c->extent};
}
