// Vectors in the plane, one at a time.
#pragma once

#include "kernels/core/vec.h"

#define REAL double
#define NAMED(name) name
#include "kernels/core/planar_algebra.h"
#undef REAL
#undef NAMED

static inline double vec2_length(vec2 a) {
    return sqrt(vec2_dot(a, a));
}

static inline vec2 vec2_of(vec3 a) {
    return (vec2){a.x, a.y};
}

static inline vec3 vec3_of(vec2 a) {
    return (vec3){a.x, a.y, 0};
}

// The area must not be zero.
static inline vec2 fan_centroid(fan f) {
    return vec2_scale(1 / (3 * f.twice_area), f.six_moments);
}
