// The contacts of a polyhedron with a wall by signed shadows. It is plain and takes any position:
// the reference, and what the fast method falls back to.
#pragma once

#include "kernels/overlap/polyhedron/walls/shadows.h"

// Scratch memory for one thread. It starts as {0}.
typedef struct {
    wall_pieces pieces;
    struct piece_side *sides;
    int32_t *patches, *parts; // disjoint sets of those sides
    contact *contacts;
    int side_capacity, patch_capacity, part_capacity, contact_capacity;
} wall_patches;

// Adds the contacts of `all->pieces`, which must be in the order of their facets.
void add_patch_contacts(wall_patches *all, const hull_at_wall *at, int place, contact_stream *out);

// The reference, for one pair of the job. It tries every facet of the wall.
void plain_wall_contacts(wall_patches *all, const overlap_job *job, int place);

void patches_free(wall_patches *all);
