// The overlap of two convex polyhedra from the points where the edges of each pierce the faces of
// the other, found by trying every edge against every face (Chen and Matuttis, section 2.3).
#pragma once

#include "kernels/overlap/polyhedron/overlap_moments.h"

// Scratch memory for one thread.
typedef struct piercer piercer;

piercer *piercer_create(void);
void piercer_destroy(piercer *p);

// Returns whether the bodies overlap. Adds 1 to *fallbacks if it had to clip them instead.
bool pierced_overlap(piercer *p, const pair_frame *frame, overlap_moments *moments,
                     int64_t *fallbacks);
