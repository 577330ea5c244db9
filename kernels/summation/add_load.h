// What the summations share: picking the pairs that touch, and adding their loads row by row.
#pragma once

#include "kernels/summation/summation.h"

#include <string.h>

// The pairs that are picked and then added at a time, so that their list stays in the cache.
enum { PAIRS_A_BLOCK = 512 };

// A vector and the unused number after it. Taking all four makes one SIMD instruction of it.
static inline void add_row(void *to, double sign, const void *from) {
    double sum[4];
    double term[4];
    memcpy(sum, to, sizeof sum);
    memcpy(term, from, sizeof term);
    for (int k = 0; k < 4; k++) {
        sum[k] += sign * term[k];
    }
    memcpy(to, sum, sizeof sum);
}

static inline void add_load(load *total, const load *part) {
    add_row(total, 1, part);
    add_row((char *)total + offsetof(load, torque), 1, (const char *)part + offsetof(load, torque));
}

static inline void add_load_on_a(load *total, const pair_load *part) {
    add_row(total, -1, part);
    add_row((char *)total + offsetof(load, torque), 1,
            (const char *)part + offsetof(pair_load, torque_a));
}

static inline void add_load_on_b(load *total, const pair_load *part) {
    add_row(total, 1, part);
    add_row((char *)total + offsetof(load, torque), 1,
            (const char *)part + offsetof(pair_load, torque_b));
}

static inline void clear_loads(load *loads, range bodies) {
    if (bodies.begin < bodies.end) {
        memset(loads + bodies.begin, 0, (size_t)(bodies.end - bodies.begin) * sizeof(load));
    }
}

static inline int end_of_block(int begin, int end) {
    return end - begin > PAIRS_A_BLOCK ? begin + PAIRS_A_BLOCK : end;
}

// Lists the touching pairs of the block that starts at `begin`, and returns how many. About half
// of all pairs touch, so a branch would be mispredicted all the time.
static inline int pick_touching(const summation_job *job, int begin, int end,
                                int32_t picked[PAIRS_A_BLOCK]) {
    const uint32_t *touched = job->touched;
    const uint32_t now = job->now;
    int count = 0;
    for (int p = begin, last = end_of_block(begin, end); p < last; p++) {
        picked[count] = p;
        count += touched[p] == now ? 1 : 0;
    }
    return count;
}

// Adds the loads of these pairs, in pair order, to totals that no other thread is writing.
static inline void add_pairs(const summation_job *job, range share, load *totals) {
    const body_pair *pairs = job->pairs->pairs;
    const pair_load *parts = job->pair_loads;
    const int moving = job->moving;
    for (int begin = share.begin; begin < share.end; begin += PAIRS_A_BLOCK) {
        int32_t picked[PAIRS_A_BLOCK];
        int count = pick_touching(job, begin, share.end, picked);
        for (int k = 0; k < count; k++) {
            body_pair pair = pairs[picked[k]];
            add_load_on_a(&totals[pair.a], &parts[picked[k]]);
            if (pair.b < moving) {
                add_load_on_b(&totals[pair.b], &parts[picked[k]]);
            }
        }
    }
}

// For the variants that keep nothing.
static inline void *create_nothing(const option_list *options, int threads) {
    (void)options;
    (void)threads;
    return allocate(1, 1);
}
