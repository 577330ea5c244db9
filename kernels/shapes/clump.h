// A clump is a rigid body of spheres, which may overlap or lie apart.
#pragma once

#include "kernels/core/linkage.h"
#include "kernels/shapes/shape.h"

BEGIN_C_LINKAGE

enum { MOST_CLUMP_SPHERES = 1000 };

typedef struct {
    vec3 centre;
    double radius;
} clump_sphere;

// A clump's `geometry`. The spheres are in the body's frame, in the order in which they were given.
typedef struct {
    int count;
    double least_radius, greatest_radius;
    double farthest_centre; // from the centre of mass
    clump_sphere spheres[];
} clump;

static inline const clump *clump_of(const shape *s) {
    return (const clump *)s->geometry;
}

// Its mass properties are those of the spheres' union. Returns NULL, and a constant sentence in
// *why, if the spheres make no clump.
shape *shape_clump(const clump_sphere *spheres, int count, const char **why);

shape *clump_scaled(const shape *original, double factor);

END_C_LINKAGE
