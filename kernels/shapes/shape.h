// A shape in its body's own frame: the origin at the centroid, the axes along the principal axes.
// Shapes never change, and any number of bodies may share one.
#pragma once

#include "kernels/core/linkage.h"
#include "kernels/shapes/hull.h"

#include <stdbool.h>

BEGIN_C_LINKAGE

typedef enum {
    SHAPE_POLYHEDRON,
    SHAPE_PLANE,
    SHAPE_SPHERE,
    SHAPE_POLYGON,
    SHAPE_ELLIPSOID,
    SHAPE_POLYELLIPSOID,
    SHAPE_MESH,
    SHAPE_CLUMP,
    SHAPE_KINDS
} shape_kind;

typedef struct shape {
    shape_kind kind;
    double volume; // infinite for a plane
    vec3 inertia;  // principal moments at unit density
    double radius; // of the sphere about the origin that holds it; infinite for a plane
    // Where the shape was given: a point v of the body's frame was centroid + rotate(axes, v).
    vec3 centroid;
    quat axes;
    struct hull *hull; // a plane's is the half-space z <= 0
    void *geometry;    // of a kind that is no hull: one allocation, which its own header describes
} shape;

// The radius of the sphere with the same volume, or of the circle with a polygon's area.
static inline double shape_equivalent_radius(const shape *s) {
    return s->kind == SHAPE_POLYGON ? sqrt(s->volume / M_PI) : cbrt(s->volume * 3 / (4 * M_PI));
}

// The word for a kind in scene files.
const char *shape_kind_name(shape_kind kind);

// A copy on the heap, which owns the hull and the geometry.
shape *shape_new(shape contents);

// The convex hull of the points. Returns NULL, and a constant sentence in *why, if they enclose no
// volume.
shape *shape_polyhedron(const vec3 *points, int count, const char **why);

// The half-space behind a plane through the origin. The normal need not be a unit vector.
shape *shape_plane(vec3 normal);

// A copy of any shape but a plane, enlarged about the origin of the frame that it was given in.
shape *shape_scaled(const shape *original, double factor);

// The part of that which solids share. The caller replaces the hull or geometry, and the radius.
shape *shape_with_scaled_mass(const shape *original, double factor);

void shape_free(shape *s);

END_C_LINKAGE
