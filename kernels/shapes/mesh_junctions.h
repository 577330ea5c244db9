// T-junctions: a vertex in the middle of another triangle's edge. CAD exports have them wherever
// two faces were cut up independently. The surface has no gap there, but its edges do not pair up.
#pragma once

#include "kernels/core/vec.h"

#include <stdint.h>

typedef struct {
    int32_t vertex[3];
    int32_t source; // the given triangle that it is a part of, and is wound like
} triangle_piece;

typedef struct {
    triangle_piece *at; // the caller frees it
    int count, capacity;
} triangle_pieces;

// An open edge is one that an odd number of triangles share. Closed shells that stand side by side
// have their junctions on other edges.
typedef enum { CUT_OPEN_EDGES, CUT_ALL_EDGES } edge_choice;

// Cuts each chosen edge at the ends of other chosen edges that lie within `tolerance` of it. The
// triangles must be welded, and no vertex is added or moved. Pieces keep the order of their
// sources; an uncut triangle is one piece.
triangle_pieces split_t_junctions(const vec3 *vertices, const int32_t (*triangles)[3], int count,
                                  double tolerance, edge_choice choice);
