// The overlap of two convex polyhedra from the signs of vertex-plane distances.
#pragma once

#include "kernels/overlap/polyhedron/overlap_moments.h"

// Scratch memory for one thread.
typedef struct sign_masks sign_masks;

sign_masks *sign_masks_create(void);
void sign_masks_destroy(sign_masks *s);

// Returns whether the bodies overlap. Adds 1 to *fallbacks if it had to clip them instead.
bool sign_masks_overlap(sign_masks *s, const pair_frame *frame, overlap_moments *moments,
                        int64_t *fallbacks);
