// Convex polygons in the plane z = 0. A polygon stands for a slice one metre thick, so its shape's
// `volume` is its area, and all three moments of its `inertia` are the polar one.
#pragma once

#include "kernels/core/linkage.h"
#include "kernels/core/vec2.h"
#include "kernels/shapes/shape.h"

BEGIN_C_LINKAGE

// The `geometry`, about the centroid. Corners run counter-clockwise, and edge i leads from corner i
// to the next. The arrays go on round the ring for MOST_LANES more entries.
typedef struct {
    int count;
    double *x, *y;
    double *normal_x, *normal_y, *offset; // edge i lies where normal . point = offset
} polygon;

// The convex hull of the points. Returns NULL, and a constant sentence in *why, if they enclose no
// area.
shape *shape_polygon(const vec2 *points, int count, const char **why);
shape *polygon_scaled(const shape *original, double factor);

static inline const polygon *polygon_of(const shape *s) {
    return (const polygon *)s->geometry;
}

static inline vec2 polygon_corner(const polygon *p, int i) {
    return (vec2){p->x[i], p->y[i]};
}

static inline vec2 polygon_normal(const polygon *p, int i) {
    return (vec2){p->normal_x[i], p->normal_y[i]};
}

static inline vec2 polygon_edge(const polygon *p, int i) {
    return vec2_sub(polygon_corner(p, i + 1), polygon_corner(p, i));
}

// How far a point lies outside the line of an edge.
static inline double polygon_height(const polygon *p, int edge, vec2 point) {
    return vec2_dot(polygon_normal(p, edge), point) - p->offset[edge];
}

// So many places further round the ring, up to one lap either way.
static inline int polygon_step(const polygon *p, int i, int steps) {
    i += steps;
    return i < 0 ? i + p->count : i >= p->count ? i - p->count : i;
}

END_C_LINKAGE
