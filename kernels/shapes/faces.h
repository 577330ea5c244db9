// The steps from points to a polyhedron. Only this folder uses them.
#pragma once

#include "kernels/shapes/hull.h"
#include "kernels/shapes/precise.h"

#include <stdbool.h>

// Polygons whose corners are places in an array of points, counter-clockwise from outside.
typedef struct {
    int count;
    int32_t *start, *corner; // face f has the corners start[f] up to start[f + 1]
} face_list;

// The faces of the convex hull of points that lie about the origin at a distance of about 1.
// Triangles are merged where they are coplanar within `tolerance`. False if the points are flat.
bool faces_of_points(const vec3 *points, int count, double tolerance, face_list *faces);
void faces_free(face_list *faces);

// The hull of those points that the faces use, in their order. NULL unless the faces close up.
hull *hull_from_faces(const vec3 *points, int count, const face_list *faces);
hull *hull_half_space(void);
hull *hull_copy(const hull *original);

// Takes each vertex v to factor * unrotate(axes, v - origin), and the planes with them.
void hull_change_frame(hull *h, vec3 origin, quat axes, double factor);

// At unit density.
typedef struct {
    double volume;
    vec3 centroid;
    mat3 spread; // the integral of r r' over the body, with r from the centroid
} hull_mass;

hull_mass hull_mass_of(const hull *h);

// The same of any closed surface. Start with `apex` at one of its points and the rest zero, and add
// each triangle, counter-clockwise from outside.
typedef struct {
    vec3 apex;
    long double total;
    precise_vec3 first;
    precise_mat3 second;
} mass_sums;

void mass_add(mass_sums *sums, vec3 p, vec3 q, vec3 r);
hull_mass mass_from(const mass_sums *sums);

// The rotation whose axes make a symmetric matrix diagonal. What is already diagonal to rounding
// is not turned.
quat principal_axes(mat3 symmetric);
