// A flat face that is cut finer than the grains only makes each contact dearer, since a wall's
// force does not depend on its triangulation. This cuts such faces anew, into fewer triangles.
#pragma once

#include "kernels/shapes/mesh_junctions.h"

typedef struct {
    double tolerance;    // by which the surface may move
    double longest_edge; // of a new triangle. Longer ones would loosen the hierarchy's boxes
} coarsening;

// Removes vertices that lie within a flat face, or on a straight crease, rim or border between
// members. The pieces must be welded, and `member_of` is by their `source`.
void coarsen_flat_faces(triangle_pieces *pieces, const vec3 *vertices, int vertex_count,
                        const int32_t *member_of, coarsening limits);
