// The extremes of a hull in a direction, by SIMD over its vertices.
#pragma once

#include "kernels/core/wide.h"
#include "kernels/shapes/hull.h"

WIDE_INLINE wide hull_projections(const hull *h, int first, vec3 direction) {
    return wide_vec3_dot(wide_vec3_load(h->x + first, h->y + first, h->z + first),
                         wide_vec3_set(direction));
}

// The greatest direction . v over the vertices; infinite for a half-space.
static inline double hull_reach(const hull *h, vec3 direction) {
    if (h->vertex_count == 0) {
        return INFINITY;
    }
    wide most = hull_projections(h, 0, direction);
    for (int i = WIDE_LANES; i < h->vertex_count; i += WIDE_LANES) {
        most = wide_max(most, hull_projections(h, i, direction));
    }
    return wide_greatest(most);
}

// A vertex that attains it.
static inline int hull_support(const hull *h, vec3 direction) {
    static const double lane_numbers[] = {0, 1, 2, 3, 4, 5, 6, 7};
    wide number = wide_load(lane_numbers);
    wide best = number;
    wide most = hull_projections(h, 0, direction);
    for (int i = WIDE_LANES; i < h->vertex_count; i += WIDE_LANES) {
        wide projection = hull_projections(h, i, direction);
        number += WIDE_LANES;
        best = wide_select(wide_less(most, projection), number, best);
        most = wide_max(most, projection);
    }
    wide_mask beaten = wide_less(most, wide_set(wide_greatest(most)));
    return (int)wide_least(wide_select(beaten, wide_set(h->vertex_count), best));
}
