// Yan and Regueiro's deepest points. Like their code, it takes one pair at a time and remembers
// nothing of two grains. Two cheap tests spare it most of the pairs that are apart.
#include "kernels/overlap/ellipsoid/deepest_points.h"
#include "kernels/overlap/ellipsoid/walls.h"

enum { SOLVED };

// Newton's method on 1 / |u| = 1. The left side is concave and nearly straight, so from below it
// never overshoots, and needs about four steps.
static double newton(const sextic *equation, double low, double high) {
    enum { MOST_STEPS = 80 };
    double s = low;
    for (int step = 0; step < MOST_STEPS; step++) {
        vec3 inverses = sextic_inverses(equation, s);
        vec3 u = vec3_times(equation->g, inverses);
        double squared = vec3_dot(u, u);
        double rise = (sqrt(squared) - 1) * (squared / vec3_dot(vec3_times(u, u), inverses));
        s += rise;
        if (!(rise > 1e-8 * s)) {
            break; // what is left is the square of that
        }
    }
    return lesser(s, high);
}

static bool apart_along_centres(const ellipsoid_pair *pair) {
    vec3 r = pair->offset;
    vec3 back = vec3_negate(into_frame_of_b(pair, r));
    return ellipsoid_reach(pair->a, r) + ellipsoid_reach(pair->b, back) < vec3_dot(r, r);
}

static contact solve(const ellipsoid_pair *pair, int64_t *counts) {
    if (apart_along_centres(pair)) {
        return (contact){0};
    }
    counts[SOLVED]++;
    return deepest_points_contact(pair, newton);
}

static void find_contacts(void *state, const overlap_job *job, const worker *self) {
    ellipsoid_walls_find_contacts(state, job, self);
    solve_each_pair(job, solve, true);
}

ELLIPSOID_VARIANTS(sextic,
                   .info = {.name = "sextic",
                            .description = "Yan and Regueiro's deepest points, from the largest "
                                           "root of a sextic",
                            .counts = {[SOLVED] = "solved"}},
                   .reference = "sextic-plain", .create = ellipsoid_walls_create,
                   .find_contacts = find_contacts, .destroy = ellipsoid_walls_destroy);
