// Semi-implicit Euler for bodies with three equal moments of inertia.
#include "kernels/integrator/integrator.h"

static void advance(const integrator_job *job) {
    for (int i = job->bodies.begin; job->begin && i < job->bodies.end; i++) {
        pose *p = &job->poses[i];
        motion *m = &job->motions[i];
        vec3 acceleration = vec3_add_scaled(job->gravity, m->inverse_mass, job->loads[i].force);
        m->velocity = vec3_add_scaled(m->velocity, job->dt, acceleration);
        m->spin =
            vec3_add_scaled(m->spin, job->dt * job->inertias[i].inverse.x, job->loads[i].torque);
        p->position = vec3_add_scaled(p->position, job->dt, m->velocity);
        p->orientation =
            quat_multiply(quat_from_turn(vec3_scale(job->dt, m->spin)), p->orientation);
    }
}

const integrator_variant integrator_kick_drift = {
    .info = {.name = "kick-drift", .description = "A kick, then a drift"},
    .order = 1,
    .stability_limit = 2,
    .advance = advance,
};
