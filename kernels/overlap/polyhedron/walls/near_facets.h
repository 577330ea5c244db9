// The fast method for polyhedra against mesh walls, which every variant but the reference uses.
#pragma once

#include "kernels/overlap/polyhedron/walls/at_wall.h"

typedef struct hull_walls hull_walls;

hull_walls *hull_walls_create(int threads);
void hull_walls_destroy(hull_walls *walls);

// Finds the contacts of this thread's share of the pairs for which `is_wall_pair`.
void hull_walls_find_contacts(hull_walls *walls, const overlap_job *job, const worker *self);
