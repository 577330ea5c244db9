#include "kernels/law/plain.h"

// Turns a spring into the new tangent plane, and about the normal by the mean spin of the bodies.
// It keeps its length, unless it lies along the normal: it then has no direction left, and fades.
// `early` is the part of this step's stretch that is there to be turned too.
static vec3 turned(const law_contact *c, vec3 held, vec3 early) {
    double length = vec3_length(held);
    double angle = c->dt * vec3_dot(vec3_add(c->spin_a, c->spin_b), c->normal) / 2;
    vec3 flat = tangential_part(held, c->normal);
    vec3 twisted = vec3_add_scaled(flat, angle, vec3_cross(c->normal, vec3_add(flat, early)));
    double restore = length > 0 ? length / greater(vec3_length(flat), 1e-3 * length) : 1;
    return vec3_scale(restore / sqrt(1 + angle * angle), twisted);
}

static vec3 capped(vec3 v, double limit) {
    double length = vec3_length(v);
    return length > limit ? vec3_scale(limit / length, v) : v;
}

vec3 stretch_slider(const law_contact *c, slider s, vec3 rate, vec3 *held, contact_energy *energy) {
    vec3 before = *held;
    *held = capped(vec3_add_scaled(before, -s.stiffness * c->dt, rate), s.limit);
    vec3 total = capped(vec3_add_scaled(*held, -s.damping, rate), s.limit);
    // The spring as it was when the bodies had this velocity.
    vec3 gained = vec3_sub(*held, before);
    energy->friction_work += c->dt * vec3_dot(total, rate) - c->lag * vec3_dot(gained, rate);
    energy->springs += s.stiffness > 0 ? vec3_dot(*held, *held) / (2 * s.stiffness) : 0;
    return total;
}

// A spring of stiffness k_t R*^2 on the relative rolling, whose torque is capped at mu_r R* F_n.
static vec3 resist_rolling(const law_contact *c, double tangential_stiffness, double pressing,
                           double *history, contact_energy *energy) {
    double radius = c->extent;
    slider rolling = {tangential_stiffness * radius * radius,
                      dashpot_of(c, tangential_stiffness) * radius * radius,
                      c->material.rolling_friction * radius * pressing};
    vec3 held = turned(c, history_vector(history), (vec3){0});
    vec3 rate = tangential_part(vec3_sub(c->spin_b, c->spin_a), c->normal);
    vec3 couple = stretch_slider(c, rolling, rate, &held, energy);
    set_history_vector(history, held);
    return couple;
}

law_response respond_with_friction(const law_contact *c, elastic_response elastic,
                                   double *history) {
    double parting =
        vec3_dot(c->velocity, c->normal) + vec3_dot(vec3_sub(c->spin_b, c->spin_a), elastic.lever);
    double damping = dashpot_of(c, elastic.stiffness) + elastic.damping;
    double push = greater(elastic.force - damping * parting, -elastic.most_pull);
    law_response response = {.stiffness = elastic.stiffness,
                             .couple = vec3_scale(push, elastic.lever),
                             .energy.potential = elastic.energy};
    // The speed of parting is brought up to the time of the force, as if the two were alone.
    response.energy.damping_work =
        c->dt * (push - elastic.force) * (parting + c->lag * push * c->inverse_mass);

    double pressing = fabs(push + elastic.adhesive_load);
    slider sliding = {elastic.tangential_stiffness, elastic.tangential_damping,
                      c->material.friction * pressing};
    // Friction acts where the normal force does.
    vec3 shift = vec3_cross(c->normal, elastic.lever);
    vec3 slip = tangential_part(
        vec3_add(c->velocity, vec3_cross(vec3_sub(c->spin_b, c->spin_a), shift)), c->normal);
    vec3 held = turned(c, history_vector(history), vec3_scale(-c->lag * sliding.stiffness, slip));
    vec3 friction = stretch_slider(c, sliding, slip, &held, &response.energy);
    response.couple = vec3_add(response.couple, vec3_cross(shift, friction));
    set_history_vector(history, held);
    response.force = vec3_add_scaled(friction, push, c->normal);

    if (c->settings->rolling) {
        double *last = history + 3 * (ptrdiff_t)(c->settings->history.rows - 1);
        response.couple =
            vec3_add(response.couple, resist_rolling(c, elastic.tangential_stiffness, pressing,
                                                     last, &response.energy));
    }
    return response;
}
