// Where points and segments lie to a mesh's surface, in the mesh's frame and without its margin.
#pragma once

#include "kernels/overlap/polyhedron/simplex.h"
#include "kernels/shapes/mesh.h"

// From a point to the nearest one of a triangle.
static inline vec3 way_to_triangle(const mesh *m, int32_t triangle, vec3 from) {
    vec3 corners[3];
    corners_seen_from(m, triangle, from, corners);
    return nearest_on_triangle(corners, 0, 1, 2).at;
}

// Whether a point is surely farther than `reach` from a triangle, because it is so from its plane
// or beyond one of its sides. This is several times as quick as finding the nearest point. The
// plane of a sliver is only rounding, and rules nothing out.
static inline bool is_beyond_triangle(const mesh *m, int32_t triangle, vec3 from,
                                      double reach_squared) {
    vec3 corners[3];
    corners_seen_from(m, triangle, from, corners);
    vec3 sides[3] = {vec3_sub(corners[1], corners[0]), vec3_sub(corners[2], corners[1]),
                     vec3_sub(corners[0], corners[2])};
    vec3 span = vec3_cross(sides[0], sides[1]);
    double squared = vec3_dot(span, span);
    double height = vec3_dot(span, corners[0]);
    // What the plane leaves of the reach, times the span squared.
    double left = 1.01 * reach_squared * squared - height * height;
    bool beyond = left < 0;
    for (int k = 0; k < 3; k++) {
        double outside = vec3_dot(span, vec3_cross(sides[k], corners[k]));
        beyond |= outside * fabs(outside) > left * vec3_dot(sides[k], sides[k]);
    }
    return beyond && squared > 1e-12 * vec3_dot(sides[0], sides[0]) * vec3_dot(sides[1], sides[1]);
}

// From a point to the nearest one of a box of the hierarchy.
static inline vec3 way_to_node(const mesh_node *node, vec3 from) {
    return vec3_sub(vec3_lesser(vec3_greater(from, node->low), node->high), from);
}

// The distance from a point to the surface, or `most` if that is less.
double mesh_distance(const mesh *m, vec3 from, double most);

// Whether the segment leads through a triangle or onto it. To leave one is not to cross it.
bool mesh_is_crossed(const mesh *m, vec3 from, vec3 to);
