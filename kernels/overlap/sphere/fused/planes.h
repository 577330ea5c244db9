// One thread's pairs of a sphere and a plane, in SIMD lanes with their history, from the
// last pair of the list to the first.
#pragma once

#include "kernels/core/wide.h"
#include "kernels/overlap/overlap.h"

// Idle lanes repeat the pair before them.
typedef struct {
    int32_t places[WIDE_LANES], a[WIDE_LANES], b[WIDE_LANES];
    uint8_t listed, touching; // a bit for each lane; the second as of the last step
} plane_vector;

// It starts as {0}, and is emptied by setting both counts to 0.
typedef struct {
    plane_vector *vectors;
    wide_vec3 *history; // the rows of each vector; zero where the pair is apart
    int count, capacity, history_capacity;
    int pair_count;
} plane_pairs;

// So many vectors are worked on together.
enum { PLANE_BATCH = 4 };

void plane_pairs_free(plane_pairs *planes);

// Takes the pair's history from the pair table.
void plane_pairs_add(plane_pairs *planes, const force_job *force, int place);

// Returns how many pairs of a batch touch. If there are `totals`, those of its spheres must have
// been cleared.
int plane_pairs_find_loads(plane_pairs *planes, range batch, const load_job *out);

// Gives the pair table the history of the pairs that touched in the last step, which had `stamp`.
void plane_pairs_write_springs(const plane_pairs *planes, const force_job *force, uint32_t stamp);
