// The volume and centroid of a solid, from the triangles of its surface.
#pragma once

#include "kernels/overlap/polyhedron/overlap_moments.h"

// Rounding moves the line between two nearly parallel faces further than the faces themselves.
// Beyond this factor the area vector is taken as it comes, or aligned bodies would have none.
enum { MOST_PLAY = 10000 };

typedef struct {
    vec3 origin;   // a point of the solid, so that a tiny one keeps its digits
    double volume; // six times the volume
    vec3 moment;   // 24 times the first moment
} moment_sums;

// The signed tetrahedron from the origin to a triangle that is counter-clockwise from outside.
static inline void moments_add_tetrahedron(moment_sums *sums, vec3 a, vec3 b, vec3 c) {
    a = vec3_sub(a, sums->origin);
    b = vec3_sub(b, sums->origin);
    c = vec3_sub(c, sums->origin);
    double volume = vec3_dot(a, vec3_cross(b, c));
    sums->volume += volume;
    sums->moment = vec3_add_scaled(sums->moment, volume, vec3_add(a, vec3_add(b, c)));
}

// Returns whether there is any volume. An area vector no longer than `rounding` becomes zero.
static inline bool moments_finish(const moment_sums *sums, vec3 area, double rounding,
                                  overlap_moments *moments) {
    if (sums->volume <= 0) {
        return false;
    }
    *moments = (overlap_moments){
        .volume = sums->volume / 6,
        .centroid = vec3_add_scaled(sums->origin, 0.25 / sums->volume, sums->moment),
        .area = vec3_dot(area, area) > rounding * rounding ? area : (vec3){0, 0, 0}};
    return true;
}
