// The overlap of two convex bodies by Qhull alone, from their points in world axes.
#pragma once

#include "kernels/core/vec.h"

#include <stdbool.h>

// The hull of the points; or, if there is only one, the half-space behind the plane through it.
typedef struct {
    const vec3 *points;
    int count;
    vec3 normal; // of that plane; a unit vector
} convex_body;

typedef struct {
    double volume;
    vec3 centroid;
    vec3 area; // half of a's faces minus b's, which must share none
} oracle_overlap;

// Whether the origin is outside the hull of all differences of a point of a and one of b.
bool oracle_apart(const convex_body *a, const convex_body *b);

// Intersects the half-spaces of both bodies. Fails the test unless `inside` is within all of them.
oracle_overlap oracle_intersect(const convex_body *a, const convex_body *b, vec3 inside);

// G: how fast the volume shrinks as b turns about a point of the overlap, by central differences.
vec3 oracle_moment(const convex_body *a, const convex_body *b, vec3 point);
