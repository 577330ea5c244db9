// Vectors in the plane, one in each SIMD lane.
#pragma once

#include "kernels/core/vec2.h"
#include "kernels/core/wide.h"

#define REAL wide
#define NAMED(name) wide_##name
#include "kernels/core/planar_algebra.h"
#undef REAL
#undef NAMED

WIDE_INLINE wide_vec2 wide_vec2_set(vec2 a) {
    return (wide_vec2){wide_set(a.x), wide_set(a.y)};
}

WIDE_INLINE wide_vec2 wide_vec2_load(const double *x, const double *y) {
    return (wide_vec2){wide_load(x), wide_load(y)};
}

WIDE_INLINE wide_vec2 wide_vec2_select(wide_mask mask, wide_vec2 yes, wide_vec2 no) {
    return (wide_vec2){wide_select(mask, yes.x, no.x), wide_select(mask, yes.y, no.y)};
}
