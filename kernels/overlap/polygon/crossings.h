// The overlap of two polygons by testing each edge of one against each edge of the other.
#pragma once

#include "kernels/overlap/polygon/clip.h"

// Whether the pair overlaps. Unless the outlines clearly cross twice or are clearly apart, it is
// left to clipping and counted in *fallbacks. Against a plane, clipping is all there is to do.
bool polygon_crossed(polygon_clipper *clipper, const polygon_pair *pair, polygon_overlap *found,
                     int64_t *fallbacks);
