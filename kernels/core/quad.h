// A vector and the number after it, as they lie in every record of bodies.h, in one SIMD register.
// Work that treats the three components alike needs no transposition this way.
#pragma once

#include "kernels/core/wide.h"

#if DOUBLE_LANES > 1
typedef double quad __attribute__((vector_size(32), aligned(8), may_alias));
#else
typedef struct __attribute__((may_alias)) {
    vec3 vector;
    double number;
} quad;
#endif

// Adds to the vector, and keeps the number after it. The number after `from` must be finite.
WIDE_INLINE void quad_add_scaled(quad *to, double scale, const quad *from) {
#if DOUBLE_LANES > 1
    *to += (quad){1, 1, 1, 0} * scale * *from;
#else
    to->vector = vec3_add_scaled(to->vector, scale, from->vector);
#endif
}
