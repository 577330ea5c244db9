// The steps from a soup of triangles to a mesh. Only this folder uses them.
#pragma once

#include "kernels/shapes/mesh.h"

// With room for so many vertices and triangles, and for their hierarchy.
mesh *mesh_allocate(int vertex_count, int triangle_count);

// mesh_surface.c
// For each point that is used, the one that stands for all within `tolerance`. The caller frees it.
int32_t *soup_representatives(const triangle_soup *soup, vec3 middle, double tolerance);
// The soup about `middle`, with close points made one. Triangles that this collapses are left out.
mesh *mesh_welded(const triangle_soup *soup, vec3 middle, double tolerance);
// Finds the neighbours, rims, creases and corners. Returns whether it is closed and wound one way.
bool mesh_connect(mesh *m);

// mesh_winding.c: turns the triangles of a mesh without rims outwards. Connect it again afterwards.
void mesh_wind_outwards(mesh *m);

// mesh_overlap.c: for a solid that has its hierarchy. The point is in the mesh's own frame.
mesh_overlap mesh_find_overlap(const mesh *m);

// mesh_tree.c: builds the hierarchy, which reorders the triangles. Connect it again afterwards.
// `given`, unless it is NULL, gets the index that each triangle had before.
void mesh_build_tree(mesh *m, int32_t *given);
