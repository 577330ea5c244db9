// A polygon's corners in SIMD lanes.
#pragma once

#include "kernels/core/wide2.h"
#include "kernels/shapes/polygon.h"

WIDE_INLINE wide_vec2 polygon_corners(const polygon *p, int first) {
    return wide_vec2_load(p->x + first, p->y + first);
}

// The least of direction . corner.
static inline double polygon_least_along(const polygon *p, vec2 direction) {
    wide least = wide_set(INFINITY);
    for (int i = 0; i < p->count; i += WIDE_LANES) {
        least = wide_min(least, wide_vec2_dot(wide_vec2_set(direction), polygon_corners(p, i)));
    }
    return wide_least(least);
}
