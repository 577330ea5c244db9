// The shadow of each facet that lies partly within a grain, in any position.
#pragma once

#include "kernels/overlap/polyhedron/walls/at_wall.h"

typedef struct {
    vec3 *at;
    int count, capacity;
} point_list;

// The part of a facet within the grain.
typedef struct {
    int32_t facet;
    int32_t first, count; // its polygon, in `corners`
    // As if the wall were solid behind the facet's first side: positive if that faces the centre.
    shadow_sums shadow;
    shadow_sums rim; // what its rims add, whichever side counts
} wall_piece;

// An edge of a piece's facet that passes through the grain, and is no rim.
typedef struct {
    int32_t piece;
    const facet_edge *edge;
} wall_seam;

// One thread's. It starts as {0}.
typedef struct {
    wall_piece *pieces;
    wall_seam *seams;
    int count, capacity, seam_count, seam_capacity;
    point_list corners;
    point_list polygon, spare;
} wall_pieces;

static inline void pieces_clear(wall_pieces *all) {
    all->count = all->seam_count = all->corners.count = 0;
}

// Whether a part of the facet lies within the grain.
bool facet_enters(wall_pieces *scratch, const hull_at_wall *at, int32_t facet);

// Adds that part, if there is one.
void pieces_add(wall_pieces *all, const hull_at_wall *at, int32_t facet);

// Whether the piece lies between the grain's centre and the point.
bool piece_hides(const wall_pieces *all, const wall_piece *piece, vec3 point);

void pieces_free(wall_pieces *all);
