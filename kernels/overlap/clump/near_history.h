// The history of each entry in a list of near spheres, so that a step finds it without a search.
// It passes through the pair table's pools when the list is made anew, or when others read it.
#pragma once

#include "kernels/contact/history_pool.h"
#include "kernels/overlap/clump/near_spheres.h"

// It starts as {0}.
typedef struct {
    spring *rows;
    uint32_t *touched;
    int32_t *sites;
    // Only in a step that keeps its contacts: each one's load, and its place among its pair's.
    pair_load *loads;
    int32_t *parts;
    int capacity;

    history_pools *pools;
    uint32_t stamp; // of the last step
    bool kept;      // that step kept its contacts
    bool unwritten; // the pair table does not have that step's history yet
} near_history;

// For a list that is new, from the pair table.
void near_history_read(near_history *history, const near_spheres *near,
                       const placed_spheres *placed, const load_job *out);

// Makes ready for the step that is about to be taken.
void near_history_begin_step(near_history *history, const load_job *out);

// Brings the pair table up to date, unless it is.
void near_history_write(near_history *history, const near_spheres *near, const force_job *force,
                        int thread);

void near_history_free(near_history *history);
