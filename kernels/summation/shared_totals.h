// The loop of the summations in which every thread adds to the same totals.
#pragma once

#include "kernels/summation/add_load.h"

// Adds to a body's total while other threads may be doing so.
typedef void guarded_add(void *guards, load *totals, int body, const load *part);

// A guarded addition is dear, so a run of pairs with the same a makes only one for that body.
static inline __attribute__((always_inline)) void
add_to_shared_totals(const summation_job *job, range share, guarded_add *add, void *guards) {
    const body_pair *pairs = job->pairs->pairs;
    for (int begin = share.begin; begin < share.end; begin += PAIRS_A_BLOCK) {
        int32_t picked[PAIRS_A_BLOCK];
        int count = pick_touching(job, begin, share.end, picked);
        load on_a = {0};
        for (int k = 0; k < count; k++) {
            body_pair pair = pairs[picked[k]];
            const pair_load *part = &job->pair_loads[picked[k]];
            add_load_on_a(&on_a, part);
            if (k + 1 == count || pairs[picked[k + 1]].a != pair.a) {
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
