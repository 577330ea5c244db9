// One thread's sums of loads on bodies. Its terms are whole multiples of one power of two, and far
// from filling a double's digits, so no addition rounds. The result is then the same to the bit in
// any order and on any number of threads, and no pair's load has to be stored.
#pragma once

#include "kernels/core/bodies.h"
#include "kernels/core/team.h"

enum { SUM_BLOCK = 64 }; // bodies

// It starts as {0}. Only the blocks that have been opened take memory and time.
typedef struct {
    load *loads;
    bool *open;
    int blocks;
} exact_sums;

// Closes all blocks, and makes room for so many bodies.
void exact_sums_reset(exact_sums *sums, int bodies);

// A body's block must be open before anything is added to its load.
void exact_sums_open(exact_sums *sums, int body);

// Adds all threads' sums to the totals of these bodies, and clears them.
void exact_sums_move(const exact_sums *of_threads, int threads, range bodies, load *totals);

void exact_sums_free(exact_sums *sums);
