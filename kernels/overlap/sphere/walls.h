// Spheres against fixed bodies: planes, spheres, polyhedra and meshes.
#pragma once

#include "kernels/overlap/sphere/on_mesh.h"

// A pair with a mesh, and the triangles that the sphere can reach until it has moved `slack`.
typedef struct {
    int32_t place;
    int first, count; // in `triangles`
    vec3 anchor;      // in the mesh's frame
    double slack;     // negative before the first search
} mesh_pair;

// One thread's. It starts as {0}.
typedef struct {
    int32_t *simple; // places of the pairs with anything but a mesh
    int simple_count, simple_capacity;
    mesh_pair *meshes;
    int mesh_count, mesh_capacity;
    triangle_list triangles;
    int unused_triangles;
    mesh_touches touches;
} wall_pairs;

void wall_pairs_clear(wall_pairs *walls);
void wall_pairs_add(wall_pairs *walls, const overlap_job *job, int place);
void wall_pairs_free(wall_pairs *walls);

// Adds their contacts to the job's stream.
void wall_contacts(wall_pairs *walls, const overlap_job *job);
