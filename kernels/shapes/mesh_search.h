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

// The same for a box of the hierarchy.
static inline vec3 way_to_node(const mesh_node *node, vec3 from) {
    return vec3_sub(vec3_lesser(vec3_greater(from, node->low), node->high), from);
}

// The distance from a point to the surface, or `most` if that is less.
double mesh_distance(const mesh *m, vec3 from, double most);

// Whether the segment leads through a triangle or onto it. To leave one is not to cross it.
bool mesh_is_crossed(const mesh *m, vec3 from, vec3 to);
