// Spheres against fixed bodies: planes, spheres, polyhedra and meshes.
#pragma once

#include "kernels/overlap/sphere/on_mesh.h"

// A pair with a mesh, and the triangles that the sphere can reach until it has moved `slack` from
// `anchor`. The points are its centre, in the mesh's frame.
typedef struct {
    int32_t place;
    body_pair bodies;
    int first, count; // in `triangles`
    vec3 anchor, last;
    double slack;  // negative before the first search
    double travel; // a bound on the way that it has come since that search
    double alarm;  // the least of its triangles'
} mesh_pair;

typedef struct {
    mesh_pair *at;
    int count, capacity;
} mesh_pair_list;

// One thread's. It starts as {0}.
typedef struct {
    int32_t *simple; // places of the pairs with any other fixed body
    int simple_count, simple_capacity;
    mesh_pair_list meshes, before;
    int64_t version; // of the pair list
    int carried;     // so many of the pairs before have been passed
    triangle_list triangles, spare;
    // For each of the triangles: the travel at which the sphere could touch it.
    double *alarms, *spare_alarms;
    int alarm_capacity, spare_alarm_capacity;
    mesh_touches touches;
} wall_pairs;

// For a new list, whose pairs are then added from the first to the last, or the other way round.
// A pair that stays keeps its triangles.
void wall_pairs_begin(wall_pairs *walls, const pair_list *list);
void wall_pairs_add(wall_pairs *walls, const overlap_job *job, int place);
void wall_pairs_free(wall_pairs *walls);

// Adds their contacts to the job's stream.
void wall_contacts(wall_pairs *walls, const overlap_job *job);
