// What the summations share: picking the pairs that touch, and adding their loads row by row.
#pragma once

#include "kernels/core/quad.h"
#include "kernels/summation/summation.h"

#include <string.h>

// The pairs that one word of bits stands for.
enum { STRETCH = 64 };

static inline void add_row(void *to, double sign, const void *from) {
    quad_add_scaled(to, sign, from);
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

// Loads are cleared just before their first use, when they will stay in the cache.
static inline void clear_down_to(int body, load *totals, range *uncleared) {
    if (totals && body < uncleared->end) {
        clear_loads(totals, (range){body, uncleared->end});
        uncleared->end = body;
    }
}

// In a sorted list, the place of the first pair whose a is this body or a later one.
static inline int first_pair_of(const pair_list *list, int body) {
    range places = {0, list->count};
    while (places.begin < places.end) {
        int middle = places.begin + (places.end - places.begin) / 2;
        places = list->pairs[middle].a < body ? (range){middle + 1, places.end}
                                              : (range){places.begin, middle};
    }
    return places.begin;
}

#ifndef WIDE_FLOATS
// A bit for each touching pair of the stretch from `first` on, without those beyond the list. About
// half of all pairs touch, so a branch for each would be mispredicted all the time.
static inline uint64_t touching_bits(const summation_job *job, int first) {
    const uint32_t *touched = job->touched + first;
    int left = job->pairs->count - first;
    uint64_t bits = 0;
    if (left < STRETCH) {
        for (int k = 0; k < left; k++) {
            bits |= (uint64_t)(touched[k] == job->now) << k;
        }
        return bits;
    }
#pragma GCC unroll 8
    for (int k = 0; k < STRETCH; k += 8) {
        bits |= (uint64_t)wide_equal_bits(touched + k, job->now) << k;
    }
    return bits;
}

// The same without the pairs beyond a thread's share.
static inline uint64_t touching_bits_before(const summation_job *job, int first, int end) {
    return touching_bits(job, first) &
           (end - first < STRETCH ? ((uint64_t)1 << (end - first)) - 1 : UINT64_MAX);
}

// Adds the loads of these pairs, in pair order, to totals that no other thread is writing.
static inline void add_pairs(const summation_job *job, range share, load *totals) {
    const int moving = job->moving;
    for (int first = share.begin; first < share.end; first += STRETCH) {
        const body_pair *pairs = job->pairs->pairs + first;
        const pair_load *parts = job->pair_loads + first;
        for (uint64_t bits = touching_bits_before(job, first, share.end); bits; bits &= bits - 1) {
            int k = __builtin_ctzll(bits);
            body_pair pair = pairs[k];
            add_load_on_a(&totals[pair.a], &parts[k]);
            if (pair.b < moving) {
                add_load_on_b(&totals[pair.b], &parts[k]);
            }
        }
    }
}

#endif

// For the variants that keep nothing.
static inline void *create_nothing(const option_list *options, int threads) {
    (void)options;
    (void)threads;
    return allocate(1, 1);
}
