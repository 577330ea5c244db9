// What the peers that find a penetration depth share: the loop over the pairs, a frame in which
// each pair is small and near the origin, and the support function, where much of their time goes.
#pragma once

#include "kernels/core/wide.h"
#include "kernels/overlap/overlap.h"
#include "kernels/shapes/ellipsoid.h"

// The vertex that lies furthest along a direction of any length. No branch depends on the data.
static inline vec3 furthest_vertex(const hull *h, vec3 direction) {
    wide_vec3 along = wide_vec3_set(direction);
    wide best = wide_vec3_dot(along, wide_vec3_load(h->x, h->y, h->z));
    wide best_block = wide_set(0);
    for (int v = WIDE_LANES; v < h->vertex_count; v += WIDE_LANES) {
        wide reach = wide_vec3_dot(along, wide_vec3_load(h->x + v, h->y + v, h->z + v));
        best_block = wide_select(wide_less(best, reach), wide_set(v), best_block);
        best = wide_max(reach, best);
    }
    double blocks[WIDE_LANES];
    wide_store(blocks, best_block);
    // The last lane stands in if the direction is not a number.
    unsigned winners = wide_bits(wide_at_most(wide_set(wide_greatest(best)), best));
    int lane = __builtin_ctz(winners | 1U << (WIDE_LANES - 1));
    return hull_vertex(h, (int)blocks[lane] + lane);
}

// Two bodies in the frame of a, with the smaller one's radius as the unit of length. The libraries'
// tolerances are absolute, and this makes them relative.
typedef struct {
    const hull *a, *b; // NULL for ellipsoids
    const shape *shape_a, *shape_b;
    double scale;  // from the shapes' lengths to this frame's
    mat3 rotation; // from b's axes to a's
    vec3 offset;   // the centre of b
} convex_pair;

// In the frame of a convex_pair.
typedef struct {
    double depth;
    vec3 point;
    vec3 normal; // from a to b; zero if the library found none
} penetration;

typedef bool (*penetration_function)(const void *state, const convex_pair *pair,
                                     penetration *found);

// The `objection` of these peers.
static inline const char *objection_to_meshes(const shape *s) {
    return s->kind == SHAPE_MESH ? "it takes only convex bodies, and the scene has a mesh" : NULL;
}

// Against a half-space, the deepest point is the whole answer, and no library is needed.
static inline bool plane_penetration(const shape *a, quat a_axes, quat plane_axes, vec3 offset,
                                     contact *found) {
    vec3 inward = quat_rotate(plane_axes, (vec3){0, 0, -1});
    vec3 way = quat_unrotate(a_axes, inward);
    vec3 deepest = quat_rotate(a_axes, a->hull ? furthest_vertex(a->hull, way)
                                               : ellipsoid_body_support(a, way));
    double depth = vec3_dot(inward, vec3_sub(deepest, offset));
    *found = (contact){depth, vec3_add_scaled(deepest, -depth / 2, inward), inward, 0};
    return depth > 0;
}

static inline __attribute__((always_inline)) bool pair_penetration(penetration_function penetrate,
                                                                   const void *state,
                                                                   const overlap_job *job,
                                                                   body_pair pair, contact *found) {
    const pose *a = &job->bodies->poses[pair.a];
    const pose *b = &job->bodies->poses[pair.b];
    const shape *const *shapes = job->bodies->shapes;
    vec3 offset = pair_offset(job->pairs, job->bodies->poses, pair);
    if (shapes[pair.b]->kind == SHAPE_PLANE) {
        return plane_penetration(shapes[pair.a], a->orientation, b->orientation, offset, found);
    }
    // Any user of these libraries would spare them the pairs whose bounding spheres are apart.
    double reach = a->radius + b->radius;
    if (vec3_dot(offset, offset) > reach * reach) {
        return false;
    }

    double unit = lesser(a->radius, b->radius);
    quat relative = quat_multiply(quat_conjugate(a->orientation), b->orientation);
    convex_pair local = {shapes[pair.a]->hull,
                         shapes[pair.b]->hull,
                         shapes[pair.a],
                         shapes[pair.b],
                         1 / unit,
                         mat3_from_quat(relative),
                         vec3_scale(1 / unit, quat_unrotate(a->orientation, offset))};
    penetration result;
    if (!penetrate(state, &local, &result)) {
        return false;
    }
    vec3 normal = vec3_dot(result.normal, result.normal) > 0 ? result.normal : (vec3){1, 0, 0};
    *found =
        (contact){unit * result.depth, quat_rotate(a->orientation, vec3_scale(unit, result.point)),
                  quat_rotate(a->orientation, normal), 0};
    return true;
}

// Adds a contact, whose amount is the depth, for each of this thread's pairs that touches.
static inline __attribute__((always_inline)) void find_penetrations(penetration_function penetrate,
                                                                    const void *state,
                                                                    const overlap_job *job,
                                                                    const worker *self) {
    range share = team_share(self, job->pairs->count, 1);
    for (int k = share.begin; k < share.end; k++) {
        contact found;
        if (pair_penetration(penetrate, state, job, job->pairs->pairs[k], &found)) {
            contacts_add(job->contacts, k, &found);
        }
    }
}
