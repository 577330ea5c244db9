#include "kernels/model.h"

#include "kernels/core/displacement.h"
#include "kernels/overlap/sphere/on_mesh.h"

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
    const pose *poses = bodies->poses;
    int kept = 0;
    for (int i = 0; i < count; i++) {
        body_pair pair = pairs[i];
        vec3 offset = pair_offset(list, poses, pair);
        double reach = poses[pair.a].radius + poses[pair.b].radius + skin;
        pairs[kept] = pair;
        kept += vec3_dot(offset, offset) <= reach * reach * (1 + 1e-12);
    }
    return kept;
}

// A mesh that holds the grains has them all within its box, but few near its surface.
int keep_near_surfaces(const body_set *bodies, const pair_list *list, double skin, body_pair *pairs,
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

contact_scales depth_scales(const contact *c) {
    return (contact_scales){c->amount, c->extent};
}
