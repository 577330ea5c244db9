// How far bodies have moved.
#pragma once

#include "kernels/core/bodies.h"
#include "kernels/core/wide.h"

// sqrt(a) or a little more, without the divider.
WIDE_INLINE wide wide_root_above(wide a) {
    a += 1e-300;
    return a * wide_inverse_sqrt(a) * (1 + 0x1p-48);
}

// For WIDE_LANES bodies in a row, a bound on how far any of their points has moved between two
// poses: a change dq of a unit quaternion moves a point at distance r by at most 2 r |dq|.
WIDE_INLINE wide wide_displacement(const pose *now, const pose *before) {
    wide_row place = wide_row_gather(now, sizeof(pose), wide_in_order);
    wide_vec3 moved =
        wide_vec3_sub(place.vector, wide_row_gather(before, sizeof(pose), wide_in_order).vector);
    wide_quat turned =
        wide_quat_sub(wide_quat_gather(&now->orientation, sizeof(pose), wide_in_order),
                      wide_quat_gather(&before->orientation, sizeof(pose), wide_in_order));
    return wide_root_above(wide_vec3_dot(moved, moved)) +
           2.0 * place.scalar * wide_root_above(wide_quat_dot(turned, turned));
}
