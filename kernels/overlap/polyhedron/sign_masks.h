// The overlap of two convex polyhedra from the signs of vertex-plane distances. The overlap is
// never built: its edges alone give its volume, centroid and area vector.
#pragma once

#include "kernels/overlap/polyhedron/outline.h"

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

// What the last call found.
overlap_outline *sign_masks_outline(sign_masks *s);

// Whether a `separating_face` of an earlier step still separates the pair. False for 0.
bool face_separates(const pair_frame *frame, int32_t separating_face);
