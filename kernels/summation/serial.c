// The reference: one thread adds the loads in pair order (Chen and Matuttis, Fig. 6).
#include "kernels/summation/add_load.h"

#include <stdlib.h>

static void sum(void *state, const summation_job *job, const worker *self) {
    (void)state;
    if (self->thread != 0) {
        return;
    }
    const summation_job own = *job; // which no store to a load can change
    const body_pair *pairs = job->pairs->pairs;
    clear_loads(own.loads, (range){0, own.moving});
    for (int begin = 0; begin < own.pairs->count; begin += PAIRS_A_BLOCK) {
        int32_t picked[PAIRS_A_BLOCK];
        int count = pick_touching(job, begin, own.pairs->count, picked);
        for (int k = 0; k < count; k++) {
            body_pair pair = pairs[picked[k]];
            add_load_on_a(&own.loads[pair.a], &own.pair_loads[picked[k]]);
            if (pair.b < own.moving) {
                add_load_on_b(&own.loads[pair.b], &own.pair_loads[picked[k]]);
            }
        }
    }
}

const summation_variant summation_serial = {
    .info = {.name = "serial",
             .description = "One thread adds the loads in pair order (the reference)"},
    .create = create_nothing,
    .sum = sum,
    .destroy = free,
};
