// Sort-and-sweep in slabs. Space is cut across its two shorter axes, and the boxes that reach each
// slab are sorted along the third and swept. Slabs are independent, so any number of threads can
// work on them, and a sweep meets only the boxes of one slab.
#pragma once

#include "kernels/broadphase/broadphase.h"

typedef struct slabs slabs;

slabs *slabs_create(int threads);
void slabs_destroy(slabs *s);

// Fits the cuts to the boxes, and returns the side of a typical one. Any cuts give the same pairs,
// so they may be kept while the boxes move. Every thread calls it, and gets the same answer.
double slabs_fit(slabs *s, const broadphase_job *job, const worker *self);

// Adds to `found` this thread's part of the pairs that overlap once each box has grown by `margin`
// all round, and returns its number of tests. Every thread calls it, with a barrier since the last.
int64_t slabs_sweep(slabs *s, const broadphase_job *job, double margin, box_pair_list *found,
                    const worker *self);
