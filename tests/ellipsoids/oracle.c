#include "tests/ellipsoids/oracle.h"

static vec3 sides(const solid *s, vec3 v) {
    return (vec3){v.x > 0 ? s->plus.x : s->minus.x, v.y > 0 ? s->plus.y : s->minus.y,
                  v.z > 0 ? s->plus.z : s->minus.z};
}

static vec3 over(vec3 a, vec3 b) {
    return (vec3){a.x / b.x, a.y / b.y, a.z / b.z};
}

static vec3 unit(vec3 v) {
    return vec3_scale(1 / vec3_length(v), v);
}

double solid_gauge(const solid *s, vec3 point) {
    vec3 local = quat_unrotate(s->turn, vec3_sub(point, s->origin));
    return vec3_length(over(local, sides(s, local)));
}

vec3 solid_normal(const solid *s, vec3 point) {
    vec3 local = quat_unrotate(s->turn, vec3_sub(point, s->origin));
    vec3 a = sides(s, local);
    return unit(quat_rotate(s->turn, over(over(local, a), a)));
}

vec3 solid_support(const solid *s, vec3 direction) {
    vec3 local = quat_unrotate(s->turn, direction);
    vec3 a = sides(s, local);
    return quat_rotate(s->turn, vec3_times(a, unit(vec3_times(a, local))));
}

double solid_curvature(const solid *s, vec3 point) {
    double h = 1e-7 * vec3_largest(s->plus);
    double divergence = 0;
    for (int k = 0; k < 3; k++) {
        vec3 way = {k == 0, k == 1, k == 2};
        divergence += vec3_dot(way, vec3_sub(solid_normal(s, vec3_add_scaled(point, h, way)),
                                             solid_normal(s, vec3_add_scaled(point, -h, way))));
    }
    return divergence / (4 * h);
}

// The reach of `scale` times a, and of b, towards each other. It is convex in the direction, which
// is sought in the plane through `middle`.
typedef struct {
    const solid *a, *b;
    double scale;
    vec3 middle, across[2];
    double at[2];
} search;

static vec3 direction_of(const search *s) {
    return vec3_add_scaled(vec3_add_scaled(s->middle, s->at[0], s->across[0]), s->at[1],
                           s->across[1]);
}

static double reach(const solid *s, vec3 direction) {
    vec3 local = quat_unrotate(s->turn, direction);
    return vec3_length(vec3_times(sides(s, local), local));
}

static double both_reaches(search *s) {
    vec3 way = direction_of(s);
    return s->scale * reach(s->a, way) + reach(s->b, vec3_negate(way));
}

static double golden_section(search *s, double *at, double (*f)(search *)) {
    const double share = (sqrt(5) - 1) / 2;
    double near = -50;
    double far = 50;
    *at = near + (1 - share) * (far - near);
    double best_at = *at;
    double best = f(s);
    for (int step = 0; step < 52; step++) {
        *at = near + share * (far - near);
        double value = f(s);
        if (value < best) {
            near = best_at;
            best_at = *at;
            best = value;
        } else {
            far = near;
            near = *at;
        }
    }
    *at = best_at;
    return f(s);
}

static double best_in_row(search *s) {
    return golden_section(s, &s->at[1], both_reaches);
}

static vec3 best_direction(const solid *a, const solid *b, double scale) {
    search s = {a, b, scale, .middle = unit(vec3_sub(b->origin, a->origin))};
    s.across[0] = unit(vec3_cross(s.middle, (vec3){0.3, -0.5, 0.8}));
    s.across[1] = vec3_cross(s.middle, s.across[0]);
    golden_section(&s, &s.at[0], best_in_row);
    return unit(direction_of(&s));
}

vec3 oracle_common_normal(const solid *a, const solid *b) {
    return best_direction(a, b, 1);
}

// Dinkelbach's iteration shrinks a until it just touches b.
vec3 oracle_deepest_point(const solid *a, const solid *b) {
    double scale = 1;
    vec3 way = {0, 0, 0};
    for (int step = 0; step < 5; step++) {
        way = best_direction(a, b, scale);
        scale = (vec3_dot(vec3_sub(b->origin, a->origin), way) - reach(b, vec3_negate(way))) /
                reach(a, way);
    }
    return vec3_add(b->origin, solid_support(b, vec3_negate(way)));
}
