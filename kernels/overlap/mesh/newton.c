// For triangles ABC and DEF, s = A + a (B - A) + b (C - A) - D - c (E - D) - d (F - D) joins two of
// their points if g = (-a, -b, a + b - 1, -c, -d, c + d - 1) has no positive component. Newton's
// method minimises |s|^2 + (r / 2) sum max(0, g_i)^2. Every lane takes the same number of steps,
// so there is no branch.
#include "kernels/overlap/mesh/newton.h"

const parameter newton_parameters[] = {
    {"newton_steps", "8", "Newton steps for each pair of triangles", .least = 1, .most = 1000},
    {0},
};

void *newton_team_create(const option_list *options, int threads) {
    newton_team *state = mesh_team_create(sizeof *state, threads);
    state->steps = (int)option_number(options, newton_parameters);
    return state;
}

// The quadratic |s|^2, of triangles scaled to unit size.
typedef struct {
    wide hessian[4][4]; // its lower half
    wide slope[4];      // the gradient at 0
    wide penalty;       // r
    wide regulariser;   // keeps the steps finite where the triangles are parallel
} objective;

WIDE_INLINE objective objective_of(const wide_vec3 columns[4], wide_vec3 start) {
    objective f;
    wide largest = wide_set(0);
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++) {
        largest = wide_max(largest, wide_vec3_dot(columns[i], columns[i]));
    }
    wide scale = 2.0 * wide_inverse(largest);
    wide trace = wide_set(0);
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++) {
#pragma GCC unroll 4
        for (int j = 0; j <= i; j++) {
            f.hessian[i][j] = f.hessian[j][i] = scale * wide_vec3_dot(columns[i], columns[j]);
        }
        f.slope[i] = scale * wide_vec3_dot(columns[i], start);
        trace += f.hessian[i][i];
    }
    f.penalty = 1e5 * wide_sqrt(0.0125 * trace);
    f.regulariser = 0.01 * trace;
    return f;
}

// Solves h y = g in place by L D L', from the lower half of h.
WIDE_INLINE void solve(wide h[4][4], wide g[4]) {
    wide factor[4][4];
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++) {
        wide inverse = wide_inverse(h[k][k]);
#pragma GCC unroll 4
        for (int i = k + 1; i < 4; i++) {
            factor[i][k] = h[i][k] * inverse;
            g[i] -= factor[i][k] * g[k];
#pragma GCC unroll 4
            for (int j = k + 1; j <= i; j++) {
                h[i][j] -= factor[i][k] * h[j][k];
            }
        }
        g[k] *= inverse;
    }
#pragma GCC unroll 4
    for (int k = 2; k >= 0; k--) {
#pragma GCC unroll 4
        for (int i = k + 1; i < 4; i++) {
            g[k] -= factor[i][k] * g[i];
        }
    }
}

WIDE_INLINE void newton_step(const objective *f, wide x[4]) {
    const wide zero = wide_set(0);
    wide h[4][4];
    wide g[4];
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++) {
        wide excess = x[i & 2] + x[i | 1] - 1.0;
        wide beyond = wide_select(wide_less(zero, excess), f->penalty, zero);
        wide below = wide_select(wide_less(x[i], zero), f->penalty, zero);
        g[i] = f->slope[i] + beyond * excess + below * x[i];
#pragma GCC unroll 4
        for (int j = 0; j < 4; j++) {
            g[i] += f->hessian[i][j] * x[j];
            h[i][j] = i / 2 == j / 2 ? f->hessian[i][j] + beyond : f->hessian[i][j];
        }
        h[i][i] += below + f->regulariser;
    }
    solve(h, g);
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++) {
        x[i] -= g[i];
    }
}

// A penalty lets a point stray a little outside its triangle.
WIDE_INLINE wide_vec3 point_within(const wide_vec3 t[3], wide first, wide second) {
    first = wide_clamp_to_unit(first);
    second = wide_min(wide_max(second, wide_set(0)), 1.0 - first);
    return wide_vec3_add_scaled(wide_vec3_add_scaled(t[0], first, wide_vec3_sub(t[1], t[0])),
                                second, wide_vec3_sub(t[2], t[0]));
}

void estimate_distances(const mesh_meeting *m, const triangle_batch *batch, int steps,
                        distance_estimate *estimate) {
    wide_vec3 a[3];
    wide_vec3 b[3];
    gather_batch(m, batch, a, b);
    const wide_vec3 columns[4] = {wide_vec3_sub(a[1], a[0]), wide_vec3_sub(a[2], a[0]),
                                  wide_vec3_sub(b[0], b[1]), wide_vec3_sub(b[0], b[2])};
    objective f = objective_of(columns, wide_vec3_sub(a[0], b[0]));
    wide x[4] = {wide_set(0.33), wide_set(0.33), wide_set(0.33), wide_set(0.33)};
    for (int step = 0; step < steps; step++) {
        newton_step(&f, x);
    }
    estimate->on_a = point_within(a, x[0], x[1]);
    estimate->on_b = point_within(b, x[2], x[3]);

    // A small last step proves nothing, but a gap between the vertices' shadows on a line does.
    wide_vec3 way = wide_vec3_sub(estimate->on_b, estimate->on_a);
    wide top_of_a = wide_set(-INFINITY);
    wide bottom_of_b = wide_set(INFINITY);
    for (int k = 0; k < 3; k++) {
        top_of_a = wide_max(top_of_a, wide_vec3_dot(way, a[k]));
        bottom_of_b = wide_min(bottom_of_b, wide_vec3_dot(way, b[k]));
    }
    wide squared = wide_vec3_dot(way, way);
    wide per_length = wide_inverse_sqrt(squared + NEXT_TO_ZERO);
    estimate->upper = squared * per_length;
    estimate->lower = wide_max(wide_set(0), (bottom_of_b - top_of_a) * per_length);
}
