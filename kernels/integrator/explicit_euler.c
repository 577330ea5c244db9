// Explicit Euler: position and velocity both advance by their rates at the start of the step.

#include "kernels/integrator/lanes.h"

enum { MOMENTUM = 0, VALUES = 3 };

WIDE_INLINE void explicit_euler(body_lanes *body, const integrator_job *job) {
    wide dt = wide_set(job->dt);
    wide_vec3 momentum = job->start ? angular_momentum(body) : recall_vec3(body, MOMENTUM);
    if (job->begin) {
        body->position = wide_vec3_add_scaled(body->position, dt, body->velocity);
        body->velocity = wide_vec3_add_scaled(body->velocity, dt, body->acceleration);
        body->orientation = spun(body->orientation, own_spin_of(body, momentum), job->dt);
        momentum = wide_vec3_add_scaled(momentum, dt, body->torque);
        body->spin = wide_quat_rotate(body->orientation, own_spin_of(body, momentum));
    }
    remember_vec3(body, MOMENTUM, momentum);
}

static void advance(const integrator_job *job) {
    advance_all(job, VALUES, explicit_euler);
}

const integrator_variant integrator_explicit_euler = {
    .info = {.name = "explicit-euler", .description = "Explicit Euler, which adds energy"},
    .values = VALUES,
    .order = 1,
    // No step is stable without damping: each one takes omega dt / 2 off the damping ratio. Here
    // that cancels the damping of a restitution of 0.5.
    .stability_limit = 0.5,
    .advance = advance,
};
