// Lower bounds on the distance between two convex polyhedra. Each is the distance between their
// projections on an axis, so it holds however good or bad the axis is.
#pragma once

#include "kernels/overlap/polyhedron/overlap_moments.h"

// The axis is a unit vector in the frame of `near`, and points towards `far`. The gap is not
// positive if it does not separate them.
double gap_along(const pair_frame *frame, vec3 axis);

// Improves *axis by the method of Gilbert, Johnson and Keerthi, until its gap is most of the
// distance. `gap` is that of the axis as given. Neither body may be a half-space.
double widen_gap(const pair_frame *frame, vec3 *axis, double gap);
