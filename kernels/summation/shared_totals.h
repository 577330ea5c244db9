// The loop of the summations in which every thread adds to the same totals.
#pragma once

#include "kernels/summation/add_load.h"

// Adds to a body's total while other threads may be doing so.
typedef void guarded_add(void *guards, load *totals, int body, const load *part);

// A guarded addition is dear, so a run of pairs with the same a makes only one for that body.
static inline __attribute__((always_inline)) void
add_to_shared_totals(const summation_job *job, range share, guarded_add *add, void *guards) {
    const body_pair *pairs = job->pairs->pairs;
    for (int first = share.begin; first < share.end; first += STRETCH) {
        load on_a = {0};
        for (uint64_t bits = touching_bits_before(job, first, share.end); bits;) {
            int p = first + __builtin_ctzll(bits);
            bits &= bits - 1;
            body_pair pair = pairs[p];
            const pair_load *part = &job->pair_loads[p];
            add_load_on_a(&on_a, part);
            if (!bits || pairs[first + __builtin_ctzll(bits)].a != pair.a) {
                add(guards, job->loads, pair.a, &on_a);
                on_a = (load){0};
            }
            if (pair.b < job->moving) {
                add(guards, job->loads, pair.b,
                    &(load){.force = part->force, .torque = part->torque_b});
            }
        }
    }
}
