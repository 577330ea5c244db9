// The geometry of a region.
#pragma once

#include "sim/process.h"

typedef struct {
    vec3 low, high;
} region_box;

// The least box along the axes that holds it.
region_box region_bounds(const region *r);

static inline vec3 region_centre(const region *r) {
    return vec3_scale(0.5, vec3_add(r->ends[0], r->ends[1]));
}
