// The overlap of two convex polyhedra by clipping one with each face plane of the other. It is
// plain and robust: the reference, and what the fast methods fall back to in degenerate positions.
#pragma once

#include "kernels/overlap/polyhedron/overlap_moments.h"

// Scratch memory for one thread.
typedef struct clipper clipper;

clipper *clipper_create(void);
void clipper_destroy(clipper *c);

// Returns whether the bodies overlap.
bool clip_overlap(clipper *c, const pair_frame *frame, overlap_moments *moments);
