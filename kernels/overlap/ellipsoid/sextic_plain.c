// The reference for the deepest points: every pair is solved, and the root is found by bisection.
#include "kernels/overlap/ellipsoid/deepest_points.h"

#include <stdlib.h>

// By geometric means, since the bracket can span many orders of magnitude.
static double bisect(const sextic *equation, double low, double high) {
    for (int halving = 0; halving < 64; halving++) {
        double middle = sqrt(low * high);
        if (!(middle > low && middle < high)) {
            break;
        }
        vec3 u = vec3_times(equation->g, sextic_inverses(equation, middle));
        *(vec3_dot(u, u) > 1 ? &low : &high) = middle;
    }
    return low;
}

static contact solve(const ellipsoid_pair *pair, int64_t *counts) {
    (void)counts;
    return deepest_points_contact(pair, bisect);
}

static void find_contacts(void *state, const overlap_job *job, const worker *self) {
    (void)state;
    (void)self;
    solve_each_pair(job, solve, false);
}

ELLIPSOID_VARIANTS(sextic_plain,
                   .info = {.name = "sextic-plain",
                            .description = "The deepest points of every pair, by bisection (the "
                                           "reference of sextic)"},
                   .reference = "sextic-plain", .create = create_nothing,
                   .find_contacts = find_contacts, .destroy = free);
