// Short ways for tests to run spheres.
#pragma once

#include "tests/sim/runs.h"

static const char *const sphere_overlaps[] = {"plain", "split", "fused"};

static inline simulation *start(const scene *s, const char *overlap, int threads) {
    recipe r = recipe_default(SHAPE_SPHERE, threads);
    r.variants[OVERLAP] = variant_find(OVERLAP, overlap, SHAPE_SPHERE, &error);
    return start_with(s, &r, true);
}

static inline double depth_sum(const simulation *sim) {
    double sum = 0;
    for (int t = 0; t < sim->recipe.threads; t++) {
        for (int i = 0; i < sim->threads[t].kept.count; i++) {
            sum += sim->threads[t].kept.amount[i];
        }
    }
    return sum;
}
