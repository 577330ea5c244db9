// Perram and Wertheim's contact function, straight from its definition.
#pragma once

#include "kernels/overlap/ellipsoid/pair.h"

// The common unit normal of the two bodies, once both are scaled about their origins by the one
// factor at which they just touch.
vec3 perram_wertheim_normal(const ellipsoid_pair *pair);
