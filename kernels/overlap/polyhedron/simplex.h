// The point of a segment, a triangle or a tetrahedron that is nearest to the origin.
#pragma once

#include "kernels/core/vec.h"

#include <stdbool.h>

typedef struct {
    vec3 at;
    unsigned corners; // bit k is set if corner k is one of the fewest that span it
} nearest_point;

static inline nearest_point nearer_of(nearest_point a, nearest_point b) {
    return a.corners != 0 && vec3_dot(a.at, a.at) <= vec3_dot(b.at, b.at) ? a : b;
}

static inline nearest_point nearest_on_segment(const vec3 *p, int i, int j) {
    vec3 along = vec3_sub(p[j], p[i]);
    double ahead = -vec3_dot(p[i], along);
    double square = vec3_dot(along, along);
    if (ahead <= 0) {
        return (nearest_point){p[i], 1U << i};
    }
    if (ahead >= square) {
        return (nearest_point){p[j], 1U << j};
    }
    return (nearest_point){vec3_add_scaled(p[i], ahead / square, along), 1U << i | 1U << j};
}

// It is on a side that the origin lies beyond, if there is one.
static inline nearest_point nearest_on_triangle(const vec3 *p, int i, int j, int k) {
    const int corners[4] = {i, j, k, i};
    vec3 normal = vec3_cross(vec3_sub(p[j], p[i]), vec3_sub(p[k], p[i]));
    nearest_point best = {.corners = 0};
    for (int s = 0; s < 3; s++) {
        int from = corners[s];
        int to = corners[s + 1];
        if (vec3_dot(normal, vec3_cross(p[from], p[to])) <= 0) {
            best = nearer_of(best, nearest_on_segment(p, from, to));
        }
    }
    if (best.corners == 0) {
        best.at = vec3_scale(vec3_dot(normal, p[i]) / vec3_dot(normal, normal), normal);
        best.corners = 1U << i | 1U << j | 1U << k;
    }
    return best;
}

// All four corners span it only if the origin is inside.
static inline nearest_point nearest_in_tetrahedron(const vec3 *p) {
    static const int faces[4][3] = {{1, 2, 3}, {0, 3, 2}, {0, 1, 3}, {0, 2, 1}};
    double parts[4]; // the volumes between the origin and each face
    double whole = 0;
    for (int f = 0; f < 4; f++) {
        parts[f] = vec3_dot(p[faces[f][0]], vec3_cross(p[faces[f][1]], p[faces[f][2]]));
        whole += parts[f];
    }
    nearest_point best = {.corners = 0};
    for (int f = 0; f < 4; f++) {
        if (parts[f] * whole <= 0) {
            best = nearer_of(best, nearest_on_triangle(p, faces[f][0], faces[f][1], faces[f][2]));
        }
    }
    return best.corners != 0 ? best : (nearest_point){{0, 0, 0}, 15};
}

static inline nearest_point nearest_in_simplex(const vec3 *p, int count) {
    return count == 4   ? nearest_in_tetrahedron(p)
           : count == 3 ? nearest_on_triangle(p, 0, 1, 2)
                        : nearest_on_segment(p, 0, count - 1);
}
