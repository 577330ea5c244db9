// Velocity Verlet: half a kick, a drift, the forces, half a kick. The kicks act on the angular
// momentum in world axes, so that it is conserved to rounding, and the drift turns the body by its
// spin at the middle of the step.

#include "kernels/integrator/lanes.h"

enum { MOMENTUM = 0, VALUES = 3 };

WIDE_INLINE void verlet(body_lanes *body, const integrator_job *job) {
    wide half_step = wide_set(job->dt / 2);
    wide_vec3 momentum = job->start ? angular_momentum(body) : recall_vec3(body, MOMENTUM);
    for (int kicks = job->end + job->begin; kicks > 0; kicks--) {
        body->velocity = wide_vec3_add_scaled(body->velocity, half_step, body->acceleration);
        momentum = wide_vec3_add_scaled(momentum, half_step, body->torque);
    }
    remember_vec3(body, MOMENTUM, momentum);

    wide_mat3 to_world = wide_mat3_from_quat(body->orientation);
    wide_vec3 own = wide_mat3_apply(wide_mat3_transpose(to_world), momentum);
    wide_vec3 spin = wide_vec3_times(body->inverse_inertia, own);
    if (job->begin) {
        // Half a step of Euler's equations for a free body.
        own = wide_vec3_add_scaled(own, half_step, wide_vec3_cross(own, spin));
        spin = wide_vec3_times(body->inverse_inertia, own);
        body->orientation = spun(body->orientation, spin, job->dt);
        body->position = wide_vec3_add_scaled(body->position, wide_set(job->dt), body->velocity);
    }
    if (job->begin || job->end) {
        body->spin = wide_mat3_apply(to_world, spin);
    }
}

static void advance(const integrator_job *job) {
    advance_all(job, VALUES, verlet);
}

const integrator_variant integrator_verlet = {
    .info = {.name = "verlet", .description = "Velocity Verlet on momentum and angular momentum"},
    .values = VALUES,
    .order = 2,
    .stability_limit = 2,
    .advance = advance,
};
