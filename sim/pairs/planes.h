// Planes against boxes. Planes have no box of their own, so they bypass the broadphase.
#pragma once

#include "kernels/broadphase/broadphase.h"
#include "kernels/core/bodies.h"

// A point x lies normal . x - offset above it.
typedef struct {
    vec3 normal;
    double offset;
} plane;

static inline plane plane_of(const pose *p) {
    vec3 normal = quat_rotate(p->orientation, (vec3){0, 0, 1});
    return (plane){normal, vec3_dot(normal, p->position)};
}

static inline double lowest_corner(const box *b, plane p) {
    double height = -p.offset;
    for (int k = 0; k < 3; k++) {
        double n = vec3_component(p.normal, k);
        height += lesser(n * b->low[k], n * b->high[k]);
    }
    return height;
}

static inline bool box_reaches_plane(const box *b, plane p, double margin) {
    return lowest_corner(b, p) <= margin;
}

// How far a plane has come towards any point of a box. Sliding within itself does not count.
static inline double plane_advance(plane now, plane before, const box *b) {
    return -lowest_corner(b,
                          (plane){vec3_sub(now.normal, before.normal), now.offset - before.offset});
}
