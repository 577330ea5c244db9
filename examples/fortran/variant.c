// Fortran cannot put a procedure's address into a constant, so the variant's struct is C. It hands
// the job's arrays to omp_atomic.f90 as they are, without a copy.
#include "kernels/summation/summation.h"

#include <stdlib.h>

void sum_loads(const worker *self, int pair_count, const body_pair *pairs,
               const pair_load *pair_loads, const uint32_t *touched, uint32_t now, int moving,
               load *loads);

static void *create(const option_list *options, int threads) {
    (void)options;
    (void)threads;
    return NULL;
}

static void sum(void *state, const summation_job *job, const worker *self) {
    (void)state;
    sum_loads(self, job->pairs->count, job->pairs->pairs, job->pair_loads, job->touched, job->now,
              job->moving, job->loads);
}

const summation_variant summation_omp_atomic = {
    .info = {.name = "omp-atomic", .description = "Adds each load atomically, in Fortran"},
    .create = create,
    .sum = sum,
    .destroy = free,
};
