// Answers for poly-ellipsoids in world axes, by general methods that know nothing of contact
// functions, sextics or octant switching.
#pragma once

#include "kernels/core/vec.h"

// As in a scene file.
typedef struct {
    vec3 plus, minus;
    vec3 origin;
    quat turn;
} solid;

// The factor by which it must be scaled about its origin for its surface to pass through a point.
double solid_gauge(const solid *s, vec3 point);
vec3 solid_normal(const solid *s, vec3 point);
// From its origin to the point that lies farthest along a direction.
vec3 solid_support(const solid *s, vec3 direction);
// Half the divergence of the normal, by finite differences.
double solid_curvature(const solid *s, vec3 point);

// The common normal when both are scaled alike until they touch, by golden-section search.
vec3 oracle_common_normal(const solid *a, const solid *b);
// The point of b with the least gauge of a, whose origin b must not hold.
vec3 oracle_deepest_point(const solid *a, const solid *b);
