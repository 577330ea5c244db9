// The overlap of a pair that has no track, by sign masks on the parts of the hulls that matter.
#pragma once

#include "kernels/overlap/polyhedron/sign_masks.h"
#include "kernels/overlap/polyhedron/tracked/hull_part.h"

// Scratch memory for one thread. It starts as {0}.
typedef struct {
    sign_masks *masks;
    hull_part parts[2];
} afresh_scratch;

// As `sign_masks_overlap`, whose outline it leaves in `masks`. The axis is any unit vector in the
// frame of `near`. The nearer it is to the contact's normal, the less there is to do.
bool overlap_afresh(afresh_scratch *scratch, const pair_frame *frame, vec3 axis,
                    overlap_moments *moments, int64_t *fallbacks);

// Fetches the parts of the hulls that these pairs will need. Each read leads to the next, and a
// large hull is in no near cache, so one pair alone would wait half a dozen times.
enum { MOST_FORESEEN = 8 };
void foresee_overlaps(const pair_frame *frames, const vec3 *axes, int count);

void afresh_scratch_free(afresh_scratch *scratch);
