// The pairs of clumps with meshes and polyhedra, and the triangles that are near each sphere.
#pragma once

#include "kernels/overlap/clump/on_mesh.h"

// The triangles that a sphere can reach until it has moved `slack`.
typedef struct {
    range triangles;
    vec3 anchor;  // in the mesh's frame
    double slack; // negative before the first search
} sphere_surroundings;

// One thread's. It starts as {0}.
typedef struct {
    int32_t *places;
    int count, capacity;
    sphere_surroundings *spheres; // of one pair after the other
    int sphere_count, sphere_capacity;
    triangle_list triangles;
    int triangles_in_use;
    pair_contacts found;
} clump_walls;

// Takes the pairs with a mesh or a polyhedron from these places of the list.
void clump_walls_list(clump_walls *walls, const overlap_job *job, range places);

// Adds their contacts to the job's stream. Body i has the `spheres` from first[i] on, with their
// centres from its own, in world axes.
void clump_walls_touch(clump_walls *walls, const overlap_job *job, const clump_sphere *spheres,
                       const int32_t *first);

void clump_walls_free(clump_walls *walls);
