// An ellipsoid or a poly-ellipsoid against a triangle mesh.
//
// It meets a mesh as a sphere does (sphere/on_mesh.h), but measures a point's distance by its
// gauge: the factor by which the grain, with the mesh's margin, must be scaled about its origin to
// reach that point. A face, an edge or a vertex touches at its point of least gauge. The normal is
// the scaled grain's there, and the contact is that with the plane through the point.
#pragma once

#include "kernels/overlap/sphere/on_mesh.h"
#include "kernels/shapes/ellipsoid.h"

typedef struct {
    sphere_at_mesh bounding; // comes first, so that its `measure` can find the rest
    const ellipsoid *grain;
    double margin;
    quat to_octants; // from the mesh's frame
    mat3 rotation;   // the same
    ellipsoid outer; // holds the grain and the margin
} ellipsoid_at_mesh;

ellipsoid_at_mesh ellipsoid_at_mesh_of(const overlap_job *job, int place);

double gauge_of_triangle(const ellipsoid_at_mesh *e, int32_t triangle);

// No point in that box of the hierarchy has a lower gauge.
double gauge_of_node(const ellipsoid_at_mesh *e, const mesh_node *node);

// The reference: every triangle, without the hierarchy.
void touch_every_triangle(const overlap_job *job, int place);
