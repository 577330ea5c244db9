// The slope of a bed's free surface: the angle of repose of a heap, or the dynamic angle in a drum.
#pragma once

#include "kernels/core/vec.h"

#include <stdbool.h>

// x is the horizontal direction of the slope, and z is up.
typedef struct {
    vec3 centre;
    double radius; // of the sphere with its volume
    double bound;  // the radius of its bounding sphere
} bed_grain;

// In degrees from 0 to 90, or NaN if the bed is under three grains long. The slope of a `cone` runs
// outwards from the z axis instead of along x. The grains are overwritten.
double slope_of_bed(bed_grain *grains, int count, bool cone);
