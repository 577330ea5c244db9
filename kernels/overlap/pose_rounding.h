// How well the poses say where two bodies lie relative to each other. Far from the origin that is
// much worse than the arithmetic on their offset, and it decides which faces count as flush.
#pragma once

#include "kernels/overlap/overlap.h"

// Times the coordinates of both centres, it covers rounding each of them four times.
#define POSE_ROUNDING 4.5e-16

// The rounding of the poses may account for an area vector only if that is below this share of the
// overlap's surface, so that a tiny overlap keeps its normal.
#define CANCELLED_SHARE 1e-8

static inline double pose_rounding(const pose *a, const pose *b) {
    vec3 p = a->position;
    vec3 q = b->position;
    return POSE_ROUNDING * (fabs(p.x) + fabs(q.x) + fabs(p.y) + fabs(q.y) + fabs(p.z) + fabs(q.z));
}
