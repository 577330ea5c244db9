// A convex polyhedron with its coplanar triangles merged into faces.
#pragma once

#include "kernels/core/vec.h"

#include <stddef.h>
#include <stdint.h>

// Seen from outside, the edge runs from tail to head counter-clockwise round its left face.
typedef struct {
    int32_t tail, head, left, right;
} hull_edge;

// A hull and its arrays are one allocation. A half-space is the hull with one face and nothing
// else, so the same code finds a grain's overlap with a plane.
typedef struct hull {
    int vertex_count, edge_count, face_count;
    // Vertices, and face planes (inside is n . x <= offset, with |n| = 1). Each array is padded to
    // a multiple of MOST_LANES with copies of its first element.
    double *x, *y, *z;
    double *nx, *ny, *nz, *offset;
    hull_edge *edges;
    // Face f has the corners face_start[f] up to face_start[f + 1], counter-clockwise from outside.
    // The edge of a corner leads to the next corner.
    int32_t *face_start, *corner_vertex, *corner_edge;
    // The edges at vertex v are vertex_edge[vertex_start[v]] up to [vertex_start[v + 1]].
    int32_t *vertex_start, *vertex_edge;
} hull;

// Starts to fetch the first bytes of a hull: its counts, vertices, planes and edges, in this order.
static inline void hull_prefetch(const hull *h, size_t bytes) {
    for (size_t line = 0; line < bytes; line += 64) {
        __builtin_prefetch((const char *)h + line, 0, 2);
    }
}

enum { HULL_VERTEX_BYTES = 512, HULL_BYTES = 2432 }; // of a grain with a dozen vertices

static inline vec3 hull_vertex(const hull *h, int v) {
    return (vec3){h->x[v], h->y[v], h->z[v]};
}

static inline vec3 hull_normal(const hull *h, int f) {
    return (vec3){h->nx[f], h->ny[f], h->nz[f]};
}

// How far a point lies outside the plane of a face.
static inline double hull_height(const hull *h, int f, vec3 point) {
    return vec3_dot(hull_normal(h, f), point) - h->offset[f];
}
