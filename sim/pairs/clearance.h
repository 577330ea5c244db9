// A mesh that holds the grains has them all within its box, but few near its surface. This drops
// the other pairs. It remembers each grain's distance from the surface, so that a rebuild has to
// search the mesh only for the grains that have come a good part of that way.
#pragma once

#include "kernels/core/pairs.h"

// So many of the meshes get a memory. They are the largest.
enum { MOST_REMEMBERED_MESHES = 4 };

// In the mesh's frame. It is true of the mesh, whichever grain it was found for.
typedef struct {
    vec3 point;
    double distance; // from the surface, at least; negative if none has been found
} clearance;

typedef struct {
    int32_t meshes[MOST_REMEMBERED_MESHES]; // bodies
    int mesh_count;
    clearance *known; // for each of those, one for each moving body
} clearances;

void clearances_create(clearances *c, const body_set *bodies);

// Lets what is known follow the bodies, of which body i now has the index `places[i]`.
void clearances_renumber(clearances *c, int moving, const int32_t *places);

void clearances_free(clearances *c);

// Moves to the front the pairs that are not surely farther than `skin` from a mesh wall, and
// returns their number. Threads may call it at once, with different pairs.
int keep_near_walls(const clearances *c, const body_set *bodies, const pair_list *list, double skin,
                    body_pair *pairs, int count);
