// The overlap of two convex polyhedra from the signs of vertex-plane distances. The overlap is
// never built: its edges alone give its volume, centroid and area vector.
#pragma once

#include "kernels/overlap/polyhedron/flush_faces.h"

// An area vector below this share of the contact line's length squared has all but cancelled, as
// for a rod through a plate. Clipping then decides whether anything of it is left.
#define LEAST_AREA_SHARE 1e-7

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

// What the last call found, in the frame of `near`.
typedef struct {
    // A face that separates the bodies: f + 1 for near's face f, -(f + 1) for far's, or 0.
    int32_t separating_face;
    // Both counts are 0 if the bodies are apart, or had to be clipped.
    inner_edge *edges;
    int edge_count;
    piercing *piercings;
    int piercing_count;
    flush_faces flush; // none, except after `sign_masks_trace_flush`
} overlap_outline;

// Scratch memory for one thread.
typedef struct sign_masks sign_masks;

sign_masks *sign_masks_create(void);
void sign_masks_destroy(sign_masks *s);

// Returns whether the bodies overlap. Adds 1 to *fallbacks if it had to clip them instead.
bool sign_masks_overlap(sign_masks *s, const pair_frame *frame, overlap_moments *moments,
                        int64_t *fallbacks);

// The two halves of that. The first also takes hulls that are only parts.
typedef enum { APART, TRACED, IN_DOUBT } sign_verdict;
sign_verdict sign_masks_trace(sign_masks *s, const pair_frame *frame, overlap_moments *moments);
bool sign_masks_clip(sign_masks *s, const pair_frame *frame, overlap_moments *moments);

// The outline of an overlap that was in doubt only because faces are flush. Returns false for any
// other.
bool sign_masks_trace_flush(sign_masks *s, const pair_frame *frame, side keeper);

overlap_outline *sign_masks_outline(sign_masks *s);

// Whether a `separating_face` of an earlier step still separates the pair. False for 0.
bool face_separates(const pair_frame *frame, int32_t separating_face);
