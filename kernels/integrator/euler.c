// Semi-implicit Euler: a whole kick, then a drift with the new velocity.

#include "kernels/integrator/lanes.h"

enum { MOMENTUM = 0, VALUES = 3 };

WIDE_INLINE void euler(body_lanes *body, const integrator_job *job) {
    wide dt = wide_set(job->dt);
    wide_vec3 momentum = job->start ? angular_momentum(body) : recall_vec3(body, MOMENTUM);
    if (job->begin) {
        body->velocity = wide_vec3_add_scaled(body->velocity, dt, body->acceleration);
        body->position = wide_vec3_add_scaled(body->position, dt, body->velocity);
        momentum = wide_vec3_add_scaled(momentum, dt, body->torque);
        body->orientation = spun(body->orientation, own_spin_of(body, momentum), job->dt);
        body->spin = wide_quat_rotate(body->orientation, own_spin_of(body, momentum));
    }
    remember_vec3(body, MOMENTUM, momentum);
}

static void advance(const integrator_job *job) {
    advance_all(job, VALUES, euler);
}

const integrator_variant integrator_euler = {
    .info = {.name = "euler", .description = "Semi-implicit Euler"},
    .values = VALUES,
    .order = 1,
    .stability_limit = 2,
    .advance = advance,
    .velocity_lag = 0.5,
};
