// The reference: one thread adds the loads in pair order (Chen and Matuttis, Fig. 6).
#include "kernels/summation/add_load.h"

#include <stdlib.h>

static void sum(void *state, const summation_job *job, const worker *self) {
    (void)state;
    if (self->thread == 0) {
        clear_loads(job->loads, (range){0, job->moving});
        add_pairs(job, (range){0, job->pairs->count}, job->loads);
    }
}

const summation_variant summation_serial = {
    .info = {.name = "serial",
             .description = "One thread adds the loads in pair order (the reference)"},
    .create = create_nothing,
    .sum = sum,
    .destroy = free,
};
