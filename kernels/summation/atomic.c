// Threads split the pairs, and add each component of a load with an atomic instruction.
#include "kernels/summation/shared_totals.h"

#include <stdlib.h>

static inline void add_vector(vec3 *total, vec3 part) {
    OMP(atomic)
    total->x += part.x;
    OMP(atomic)
    total->y += part.y;
    OMP(atomic)
    total->z += part.z;
}

static inline void add_atomically(void *guards, load *totals, int body, const load *part) {
    (void)guards;
    add_vector(&totals[body].force, part->force);
    add_vector(&totals[body].torque, part->torque);
}

static void sum(void *state, const summation_job *job, const worker *self) {
    (void)state;
    clear_loads(job->loads, own_bodies(self, job->moving));
    team_barrier(self);
    add_to_shared_totals(job, team_share(self, job->pairs->count, 1), add_atomically, NULL);
}

const summation_variant summation_atomic = {
    .info = {.name = "atomic",
             .description = "Threads split the pairs, and add with atomic instructions"},
    .create = create_nothing,
    .sum = sum,
    .destroy = free,
};
