// Velocity Verlet: half a kick, a drift, the forces, half a kick. The kicks act on the angular
// momentum in world axes, so that it is conserved to rounding, and the drift turns the body by its
// spin at the middle of the step.

#include "kernels/core/quad.h"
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

// An isotropic body's spin lies along its momentum, so it needs neither its axes nor the memory.
WIDE_INLINE void kick_and_drift(const integrator_job *job, int i, const quad *gravity, int kicks) {
    quad *drift = (void *)&job->motions[i].velocity;
    quad *turning = (void *)&job->motions[i].spin;
    quad velocity = *drift;
    quad spin = *turning;
    quad acceleration = *gravity;
    quad_add_scaled(&acceleration, job->motions[i].inverse_mass,
                    (const void *)&job->loads[i].force);
    // The gains are rounded before they are added. Else a compiler may fuse the product of a single
    // kick and share that of two, and one call would differ from two.
    quad gain = {0};
    quad spin_gain = {0};
    quad_add_scaled(&gain, job->dt / 2, &acceleration);
    quad_add_scaled(&spin_gain, job->dt / 2 * job->inertias[i].inverse.x,
                    (const void *)&job->loads[i].torque);
    for (int k = 0; k < kicks; k++) {
        quad_add_scaled(&velocity, 1, &gain);
        quad_add_scaled(&spin, 1, &spin_gain);
    }
    *drift = velocity;
    *turning = spin;
    if (job->begin) {
        quad_add_scaled((void *)&job->poses[i].position, job->dt, &velocity);
    }
}

// Idle lanes repeat the last body.
WIDE_INLINE void turn(const integrator_job *job, int first, int count) {
    int32_t lanes[WIDE_LANES];
    for (int k = 0; k < WIDE_LANES; k++) {
        lanes[k] = k < count ? k : count - 1;
    }
    quat *orientations = &job->poses[first].orientation;
    wide_vec3 spin = wide_row_gather(&job->motions[first].spin, sizeof(motion), lanes).vector;
    wide_quat turned =
        unit_product(turn_of(spin, job->dt), wide_quat_gather(orientations, sizeof(pose), lanes));
    wide_quat_scatter(orientations, sizeof(pose), lanes, turned);
}

WIDE_INLINE void advance_isotropic(const integrator_job job, int kicks) {
    enum { AT_A_TIME = 32 };
    const load weight = {.force = job.gravity};
    for (int first = job.bodies.begin; first < job.bodies.end; first += AT_A_TIME) {
        int end = job.bodies.end - first > AT_A_TIME ? first + AT_A_TIME : job.bodies.end;
        for (int i = first; i < end; i++) {
            kick_and_drift(&job, i, (const void *)&weight, kicks);
        }
        int i = first;
        for (; job.begin && i + WIDE_LANES <= end; i += WIDE_LANES) {
            turn(&job, i, WIDE_LANES);
        }
        if (job.begin && i < end) {
            turn(&job, i, end - i);
        }
    }
}

static void advance(const integrator_job *job) {
    if (!job->isotropic) {
        advance_all(job, VALUES, verlet);
    } else if (job->end && job->begin) {
        advance_isotropic(*job, 2);
    } else if (job->end || job->begin) {
        advance_isotropic(*job, 1);
    }
}

const integrator_variant integrator_verlet = {
    .info = {.name = "verlet", .description = "Velocity Verlet on momentum and angular momentum"},
    .values = VALUES,
    .order = 2,
    .stability_limit = 2,
    .advance = advance,
    .velocity_lag = 0.5,
};
