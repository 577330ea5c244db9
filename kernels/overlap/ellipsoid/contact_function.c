// With A and B the matrices of the squared semi-axes, r the offset, G = (1 - l) A + l B and
// x = G^-1 r, the function F(l) = l (1 - l) r . x is concave on [0, 1]. Its maximum is the square
// of the factor by which the bodies must be scaled to touch, and x is then their normal.
#include "kernels/overlap/ellipsoid/contact_function.h"

typedef struct {
    double lambda;
    double slope, bend; // F' and F''
} evaluation;

// By Cramer's rule.
static vec3 solve_symmetric(mat3 m, vec3 v) {
    mat3 adjugate = {vec3_cross(m.y, m.z), vec3_cross(m.z, m.x), vec3_cross(m.x, m.y)};
    return vec3_scale(1 / vec3_dot(m.x, adjugate.x), mat3_apply(adjugate, v));
}

static octant_answer evaluate(const ellipsoid_pair *pair, vec3 semi_axes_a, vec3 semi_axes_b,
                              void *result) {
    evaluation *at = result;
    double l = at->lambda;
    vec3 qa = vec3_times(semi_axes_a, semi_axes_a);
    vec3 qb = vec3_times(semi_axes_b, semi_axes_b);
    mat3 turn = pair->rotation;
    mat3 b = {mat3_apply(turn, vec3_times(qb, turn.x)), mat3_apply(turn, vec3_times(qb, turn.y)),
              mat3_apply(turn, vec3_times(qb, turn.z))};
    mat3 g = {vec3_add_scaled((vec3){(1 - l) * qa.x, 0, 0}, l, b.x),
              vec3_add_scaled((vec3){0, (1 - l) * qa.y, 0}, l, b.y),
              vec3_add_scaled((vec3){0, 0, (1 - l) * qa.z}, l, b.z)};
    vec3 x = solve_symmetric(g, pair->offset);
    vec3 ax = vec3_times(qa, x);
    vec3 bx = mat3_apply(b, x);
    at->slope = (1 - l) * (1 - l) * vec3_dot(x, ax) - l * l * vec3_dot(x, bx);
    at->bend = -2 * vec3_dot(ax, solve_symmetric(g, bx));
    vec3 normal = vec3_scale(1 / vec3_length(x), x);
    return (octant_answer){normal, vec3_negate(into_frame_of_b(pair, normal)), 0};
}

// Newton's method within a bracket. Should that dawdle, bisection ends it.
vec3 perram_wertheim_normal(const ellipsoid_pair *pair) {
    enum { NEWTON_STEPS = 20, MOST_STEPS = NEWTON_STEPS + 60 };
    if (share_origin(pair)) {
        return (vec3){1, 0, 0};
    }
    octant_answer found = {pair->offset, vec3_negate(into_frame_of_b(pair, pair->offset)), 0};
    double reach_a = ellipsoid_reach(pair->a, found.way_a);
    evaluation at = {.lambda = reach_a / (reach_a + ellipsoid_reach(pair->b, found.way_b))};
    double low = 0;
    double high = 1;
    for (int step = 0; step < MOST_STEPS; step++) {
        found = solve_octants(pair, found, evaluate, &at);
        *(at.slope > 0 ? &low : &high) = at.lambda;
        double next = at.lambda - at.slope / at.bend;
        double enough = 1e-13 * lesser(at.lambda, 1 - at.lambda);
        if (!(fabs(next - at.lambda) > enough && high - low > enough)) {
            break;
        }
        at.lambda = step < NEWTON_STEPS && next > low && next < high ? next : (low + high) / 2;
    }
    return found.way_a;
}
