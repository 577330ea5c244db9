// Ellipsoids, and the poly-ellipsoids of Peters and others: eight octants of ellipsoids, joined
// smoothly, with one semi-axis for each side of each axis. An ellipsoid is the case of equal sides.
#pragma once

#include "kernels/core/linkage.h"
#include "kernels/shapes/shape.h"

BEGIN_C_LINKAGE

// The `geometry` of both kinds. Vectors are in the octants' frame, where the shape was given.
typedef struct {
    vec3 plus, minus; // the semi-axes
    vec3 centroid;
    quat to_body; // from the octants' axes to the principal ones
} ellipsoid;

shape *shape_ellipsoid(vec3 semi_axes);
shape *shape_polyellipsoid(vec3 plus, vec3 minus);
shape *ellipsoid_scaled(const shape *original, double factor);

static inline const ellipsoid *ellipsoid_of(const shape *s) {
    return (const ellipsoid *)s->geometry;
}

// Those of the octant that a vector points into. A point and its normal share their octant.
static inline vec3 ellipsoid_semi_axes(const ellipsoid *e, vec3 way) {
    return (vec3){way.x < 0 ? e->minus.x : e->plus.x, way.y < 0 ? e->minus.y : e->plus.y,
                  way.z < 0 ? e->minus.z : e->plus.z};
}

// How far the surface reaches along a direction, times that direction's length.
static inline double ellipsoid_reach(const ellipsoid *e, vec3 direction) {
    return vec3_length(vec3_times(ellipsoid_semi_axes(e, direction), direction));
}

// The point that lies farthest along a direction of any length but zero.
static inline vec3 semi_axes_support(vec3 semi_axes, vec3 direction) {
    vec3 on_sphere = vec3_times(semi_axes, direction);
    return vec3_scale(1 / vec3_length(on_sphere), vec3_times(semi_axes, on_sphere));
}

static inline vec3 ellipsoid_support(const ellipsoid *e, vec3 direction) {
    return semi_axes_support(ellipsoid_semi_axes(e, direction), direction);
}

// The same in the body's frame.
static inline vec3 ellipsoid_body_support(const shape *s, vec3 direction) {
    const ellipsoid *e = ellipsoid_of(s);
    vec3 point = ellipsoid_support(e, quat_unrotate(e->to_body, direction));
    return quat_rotate(e->to_body, vec3_sub(point, e->centroid));
}

// The curvature jumps at a seam between octants. A unit normal that is within this of one counts as
// on it, and gets the mean of both sides' squares, so that rounding does not choose the side.
#define ELLIPSOID_SEAM 1e-9

static inline double square_at_seam(double plus, double minus, double normal) {
    return normal > ELLIPSOID_SEAM    ? plus * plus
           : normal < -ELLIPSOID_SEAM ? minus * minus
                                      : (plus * plus + minus * minus) / 2;
}

// The mean curvature where the surface has this unit normal.
static inline double ellipsoid_curvature(const ellipsoid *e, vec3 normal) {
    vec3 q = {square_at_seam(e->plus.x, e->minus.x, normal.x),
              square_at_seam(e->plus.y, e->minus.y, normal.y),
              square_at_seam(e->plus.z, e->minus.z, normal.z)};
    vec3 terms = vec3_times(q, vec3_times(normal, normal));
    return sqrt(terms.x + terms.y + terms.z) *
           vec3_dot(terms, (vec3){q.y + q.z, q.z + q.x, q.x + q.y}) / (2 * q.x * q.y * q.z);
}

END_C_LINKAGE
