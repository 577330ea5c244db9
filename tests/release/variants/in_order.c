// A summation on one thread, in the order of the pair list.
#include "kernels/summation/summation.h"

#include <stdlib.h>

static void *create(const option_list *options, int threads) {
    (void)options;
    (void)threads;
    return NULL;
}

static void sum(void *state, const summation_job *job, const worker *self) {
    (void)state;
    if (self->thread != 0) {
        return;
    }
    for (int i = 0; i < job->moving; i++) {
        job->loads[i] = (load){0};
    }
    for (int p = 0; p < job->pairs->count; p++) {
        if (job->touched[p] != job->now) {
            continue;
        }
        body_pair pair = job->pairs->pairs[p];
        const pair_load *one = &job->pair_loads[p];
        load *a = &job->loads[pair.a];
        a->force = vec3_sub(a->force, one->force);
        a->torque = vec3_add(a->torque, one->torque_a);
        if (pair.b < job->moving) {
            load *b = &job->loads[pair.b];
            b->force = vec3_add(b->force, one->force);
            b->torque = vec3_add(b->torque, one->torque_b);
        }
    }
}

const summation_variant summation_in_order = {
    .info = {.name = "in-order", .description = "One pair after another"},
    .create = create,
    .sum = sum,
    .destroy = free,
};
