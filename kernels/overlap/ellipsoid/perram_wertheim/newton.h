// Newton's method for the maximum of the contact function, with one pair in each lane.
//
// With the odds t = lambda / (1 - lambda), let x = (A + t B)^-1 r. The maximum is where
// x.Ax = t^2 x.Bx. Half the logarithm of their ratio is nearly straight in ln t, and exactly so for
// spheres. Its slope is -c (1 / x.Bx + t / x.Ax), with c = Ax . (A + t B)^-1 Bx.
#pragma once

#include "kernels/overlap/ellipsoid/perram_wertheim/lanes.h"

// A step in ln t leaves an error of about its square, in t and in x.
#define LAST_STEP 1e-6

// A symmetric matrix. Each element of `off` lies between the two other axes.
typedef struct {
    wide_vec3 diagonal, off;
} symmetric_lanes;

typedef struct {
    pair_lanes pairs;
    wide_vec3 squares_a, squares_b; // of the present octants; the first is A
    symmetric_lanes b;
    wide_vec3 x;
    wide odds;
} newton_lanes;

WIDE_INLINE wide_vec3 symmetric_apply(symmetric_lanes m, wide_vec3 v) {
    return (wide_vec3){m.diagonal.x * v.x + m.off.z * v.y + m.off.y * v.z,
                       m.off.z * v.x + m.diagonal.y * v.y + m.off.x * v.z,
                       m.off.y * v.x + m.off.x * v.y + m.diagonal.z * v.z};
}

WIDE_INLINE symmetric_lanes adjugate_of(wide_vec3 d, wide_vec3 o) {
    return (symmetric_lanes){{d.y * d.z - o.x * o.x, d.z * d.x - o.y * o.y, d.x * d.y - o.z * o.z},
                             {o.y * o.z - d.x * o.x, o.z * o.x - d.y * o.y, o.x * o.y - d.z * o.z}};
}

// Takes the octants that x points into.
WIDE_INLINE void choose_octants(newton_lanes *n, bool lopsided) {
    wide_mat3 turn = n->pairs.rotation;
    wide_vec3 q = squares_towards(&n->pairs.b, facing(&n->pairs, n->x), lopsided);
    wide_mat3 rows = {wide_vec3_times(q, turn.x), wide_vec3_times(q, turn.y),
                      wide_vec3_times(q, turn.z)};
    n->squares_a = squares_towards(&n->pairs.a, n->x, lopsided);
    n->squares_b = q;
    n->b = (symmetric_lanes){{wide_vec3_dot(rows.x, turn.x), wide_vec3_dot(rows.y, turn.y),
                              wide_vec3_dot(rows.z, turn.z)},
                             {wide_vec3_dot(rows.y, turn.z), wide_vec3_dot(rows.z, turn.x),
                              wide_vec3_dot(rows.x, turn.y)}};
}

// Moves the lanes in `pending` and no others, so that no pair's result depends on its neighbours.
// Returns the lanes whose step was small enough to be the last.
WIDE_INLINE unsigned newton_step(newton_lanes *n, unsigned pending) {
    wide t = n->odds;
    wide_vec3 diagonal = wide_vec3_add_scaled(n->squares_a, t, n->b.diagonal);
    wide_vec3 off = wide_vec3_scale(t, n->b.off);
    symmetric_lanes adjugate = adjugate_of(diagonal, off);
    wide per_determinant = wide_inverse(diagonal.x * adjugate.diagonal.x + off.z * adjugate.off.z +
                                        off.y * adjugate.off.y);
    wide_vec3 x = wide_vec3_scale(per_determinant, symmetric_apply(adjugate, n->pairs.offset));
    wide_vec3 ax = wide_vec3_times(n->squares_a, x);
    wide_vec3 bx = symmetric_apply(n->b, x);
    wide_vec3 y = wide_vec3_scale(per_determinant, symmetric_apply(adjugate, bx));
    wide of_a = wide_vec3_dot(x, ax);
    wide of_b = wide_vec3_dot(x, bx);

    // The hyperbolic tangent of that half logarithm stands in for it.
    wide weighted = t * t * of_b;
    wide step = (of_a - weighted) * of_a * of_b *
                wide_inverse((of_a + weighted) * (of_a + t * of_b) * wide_vec3_dot(ax, y));
    unsigned last = wide_bits(wide_less(wide_abs(step), wide_set(LAST_STEP)));
    step = wide_min(wide_max(step, wide_set(-1)), wide_set(1));
    wide_mask moves = wide_mask_from_bits(pending);
    n->x = wide_vec3_select(moves, wide_vec3_add_scaled(x, -step * t, y), n->x);
    n->odds = wide_select(moves, t + t * step * (1.0 + 0.5 * step), t);
    return last;
}

// The lanes in which x has stayed in the present octants, or has left them only by rounding.
WIDE_INLINE unsigned within_octants(const newton_lanes *n) {
    wide_vec3 way_b = facing(&n->pairs, n->x);
    wide_vec3 in_a = wide_vec3_times(
        n->x, wide_vec3_sub(squares_towards(&n->pairs.a, n->x, true), n->squares_a));
    wide_vec3 in_b = wide_vec3_times(
        way_b, wide_vec3_sub(squares_towards(&n->pairs.b, way_b, true), n->squares_b));
    wide residual = wide_vec3_dot(in_a, in_a) + n->odds * n->odds * wide_vec3_dot(in_b, in_b);
    return wide_bits(
        wide_at_most(residual, 1e-26 * wide_vec3_dot(n->pairs.offset, n->pairs.offset)));
}
