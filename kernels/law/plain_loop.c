// The plain form, one contact at a time.
#include "kernels/law/force_loop.h"

static material_pair materials_of(const force_job *job, body_pair pair) {
    const int32_t *of_body = job->bodies->materials;
    bool alike = job->material_count == 1;
    const contact_material *a = &job->materials[alike ? 0 : of_body[pair.a]];
    const contact_material *b = &job->materials[alike ? 0 : of_body[pair.b]];
    return materials_meet(a, b, override_of(&job->law, a, b));
}

// The velocities are `lag` older than the positions, so they meet the arms as those were then. The
// change in the offset is shared between the arms by their lengths along the normal, and a wall
// takes it all.
static vec3 relative_velocity(const law_contact *c, const motion *a, const motion *b) {
    vec3 drift = vec3_sub(b->velocity, a->velocity);
    double share_a = 0;
    double share_b = 1;
    if (b->inverse_mass > 0) {
        double along_a = vec3_dot(c->arm_a, c->normal);
        double along_b = -vec3_dot(c->arm_b, c->normal);
        double both = fabs(along_a) + fabs(along_b);
        share_a = both > 0 ? along_a / both : 0;
        share_b = both > 0 ? along_b / both : 0;
    }
    vec3 arm_a = vec3_add_scaled(c->arm_a, -share_a * c->lag, drift);
    vec3 arm_b = vec3_add_scaled(c->arm_b, share_b * c->lag, drift);
    return vec3_add(drift, vec3_sub(vec3_cross(b->spin, arm_b), vec3_cross(a->spin, arm_a)));
}

law_contact law_contact_of(const force_job *job, body_pair pair, const contact *geometry,
                           bool continued) {
    const motion *a = &job->bodies->motions[pair.a];
    const motion *b = &job->bodies->motions[pair.b];
    law_contact c = {
        .amount = geometry->amount,
        .extent = geometry->extent,
        .normal = geometry->normal,
        .moment = geometry->moment,
        .arm_a = geometry->arm,
        .arm_b = vec3_sub(geometry->arm, pair_offset(job->pairs, job->bodies->poses, pair)),
        .spin_a = a->spin,
        .spin_b = b->spin,
        .inverse_mass = a->inverse_mass + b->inverse_mass,
        .size_a = SIZE_PER_LEAST_ARM * a->least_arm,
        .size_b = SIZE_PER_LEAST_ARM * b->least_arm,
        .material = materials_of(job, pair),
        .dt = job->dt,
        .lag = job->lag,
        .continued = continued,
        .settings = &job->law,
    };
    c.velocity = relative_velocity(&c, a, b);
    return c;
}

pair_load take_response(force_job *job, body_pair pair, const law_contact *c,
                        const law_response *response) {
    energy_sums *sums = job->energy;
    const contact_energy *energy = &response->energy;
    double share = is_ghost(job->bodies, pair.b) ? 0.5 : 1;
    if (sums) {
        sums->work += share * (energy->damping_work + energy->friction_work);
    }
    if (response->apart) {
        return (pair_load){0};
    }
    if (sums && sums->wants_stored) {
        sums->potential += share * energy->potential;
        sums->springs += share * energy->springs;
    }
    double frequency = sqrt(response->stiffness * c->inverse_mass);
    if (frequency > job->frequency_limit) {
        job->too_stiff = (stiff_contact){pair.a, pair.b, frequency};
    }
    vec3 force = response->force;
    return (pair_load){.force = force,
                       .torque_a = vec3_sub(vec3_cross(force, c->arm_a), response->couple),
                       .torque_b = vec3_add(vec3_cross(c->arm_b, force), response->couple)};
}

int apply_plain_form(const contact_stream *contacts, force_job *job) {
    const int rows = job->law.history.rows;
    int touching = 0;
    for (int i = 0; i < contacts->count; i++) {
        int index = contacts->pair[i];
        body_pair pair = job->pairs->pairs[index];
        spring *held = job->springs + (ptrdiff_t)index * rows;
        contact geometry = contacts_get(contacts, i);
        law_contact c = law_contact_of(job, pair, &geometry, job->touched[index] == job->now - 1);
        double history[3 * MOST_HISTORY_ROWS + 3] = {0};
        history_from_rows(history, held, c.continued ? rows : 0);
        law_response response = job->law.variant->respond(&c, history);
        job->pair_loads[index] = take_response(job, pair, &c, &response);
        if (!response.apart) {
            history_into_rows(held, rows, history);
            job->touched[index] = job->now;
            touching++;
        }
    }
    return touching;
}
