// The part of a hull that reaches beyond a plane: the vertices there, with their edges and faces.
// Beyond that plane the part's faces bound the same solid as all of the hull's. So two hulls have
// the overlap of their parts in the slab that both reach, which for grains is a few faces however
// many they have.
#pragma once

#include "kernels/overlap/polyhedron/outline.h"

// It starts as {0}.
typedef struct {
    hull
        hull; // only its vertices, planes and edges. Each edge has one end or both beyond the plane
    // The whole hull's number for each of the part's.
    int32_t *whole_vertex, *whole_edge, *whole_face;
    // The reverse, plus 1. All are 0 between calls.
    int32_t *vertex_number, *face_number;
    double *columns;
    int capacity; // for the edges of the whole, which outnumber its vertices and its faces
} hull_part;

// Takes the vertices with direction . v >= level, of which there must be one.
void hull_part_cut(hull_part *part, const hull *whole, vec3 direction, double level);

// Gives an outline that was found with the part as side `s` the numbers of the whole.
void hull_part_rename(const hull_part *part, side s, overlap_outline *outline);

void hull_part_free(hull_part *part);
