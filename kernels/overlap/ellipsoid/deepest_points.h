// Yan and Regueiro's contact: the point of each surface that lies deepest in the other body, where
// depth is measured by that body's quadric.
#pragma once

#include "kernels/overlap/ellipsoid/pair.h"

// The equation sum of (g / (gap + s))^2 = 1, which is a sextic in s. One gap is 0, none is
// negative, and exactly one root is positive.
typedef struct {
    vec3 g, gap;
} sextic;

// Returns that root, which lies from `low` to `high`.
typedef double (*root_finder)(const sextic *equation, double low, double high);

static inline vec3 sextic_inverses(const sextic *equation, double s) {
    vec3 gap = equation->gap;
    return (vec3){1 / (gap.x + s), 1 / (gap.y + s), 1 / (gap.z + s)};
}

// The force acts along the line between the two points, at its middle.
contact deepest_points_contact(const ellipsoid_pair *pair, root_finder find_root);
