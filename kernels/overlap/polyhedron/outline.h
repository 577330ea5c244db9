// The edges of an overlap of two convex polyhedra, by the edges and faces that make them.
#pragma once

#include "kernels/overlap/polyhedron/overlap_moments.h"

// An area vector below this share of the contact line's length squared has all but cancelled, as
// for a rod through a plate. Clipping then decides whether anything of it is left.
#define LEAST_AREA_SHARE 1e-7

typedef enum { NEAR, FAR } side;

enum { MOST_FLUSH_FACES = 12 };

// Faces of the two bodies that lie in one plane and look the same way, as in a stack of bricks. Of
// each two, the keeper's is taken to bound the overlap, and the other is ignored.
typedef struct {
    side keeper;
    int count;
    int32_t faces[2][MOST_FLUSH_FACES]; // by side
    double gap;                         // the most that any two are apart, near the smaller body
} flush_faces;

// The part of one body's edge that lies inside the other.
typedef struct {
    side owner;
    int32_t edge;
    int32_t entry, exit; // the other body's faces that cut it; -1 where its own vertex is inside
    vec3 from, to;       // in the direction from tail to head
} inner_edge;

// Where an edge passes through a face of the other body.
typedef struct {
    vec3 point;
    int32_t inner_edge;
    bool leaves; // it is the edge's `to`, not its `from`
    // The contact line goes on to the piercing `next`, in the faces `ahead` of the two bodies. It
    // runs counter-clockwise round near's part of the overlap, and came here in the faces `behind`.
    int32_t next;
    int32_t ahead[2], behind[2];
} piercing;

// In the frame of `near`.
typedef struct {
    // A face that separates the bodies: f + 1 for near's face f, -(f + 1) for far's, or 0.
    int32_t separating_face;
    // Both counts are 0 if the bodies are apart, or had to be clipped.
    inner_edge *edges;
    int edge_count;
    piercing *piercings;
    int piercing_count;
    flush_faces flush;
} overlap_outline;
