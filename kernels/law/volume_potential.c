// The gradient of the potential U = k V^2 / 2, after Feng's energy-conserving contact theory: the
// force on b is k V S, and its couple about the contact's point k V G. k is Y over the volume of
// the smaller body, so a cube face on has the force of Chen and Matuttis. A lower power of V would
// be closer to theirs at a corner, but infinitely stiff where faces first meet.
//
// The damping acts on the rate of V, so it can only take energy away. The contact is a patch of the
// area |S|, over which that damping is spread: it damps rocking, and a spring resists twisting.
//
// The history is the friction force, and then the twisting torque.
#include "kernels/law/lanes.h"
#include "kernels/law/plain.h"

static law_response respond(const law_contact *c, double *history) {
    bool flat = c->settings->flat;
    double size = c->size_b > 0 ? lesser(c->size_a, c->size_b) : c->size_a;
    double volume = flat ? M_PI * size * size : 4 * M_PI / 3 * size * size * size;
    double k = 2 / c->material.compliance / volume;
    double area = c->extent;
    double stiffness = k * area * area;
    elastic_response elastic = {.force = k * c->amount * area,
                                .stiffness = stiffness,
                                .tangential_stiffness = 2 * stiffness / 7,
                                .energy = k * c->amount * c->amount / 2,
                                .tangential_damping = dashpot_of(c, 2 * stiffness / 7),
                                .lever = vec3_scale(area > 0 ? 1 / area : 0, c->moment)};
    law_response response = respond_with_friction(c, elastic, history);

    // A disc, or among polygons a line, and its mean square distance from an axis within it.
    double radius = flat ? area / 2 : sqrt(area / M_PI);
    double spread = radius * radius / (flat ? 3 : 4);
    double push = greater(vec3_dot(response.force, c->normal), 0);
    vec3 spin = vec3_sub(c->spin_b, c->spin_a);
    vec3 tilting = tangential_part(spin, c->normal);

    slider rocking = {0, dashpot_of(c, stiffness) * spread, push * radius};
    vec3 rock = stretch_slider(c, rocking, tilting, &(vec3){0}, &response.energy);

    slider twisting = {elastic.tangential_stiffness * 2 * spread,
                       elastic.tangential_damping * 2 * spread,
                       2.0 / 3 * c->material.friction * radius * push};
    vec3 held = vec3_scale(vec3_dot(history_vector(history + 3), c->normal), c->normal);
    vec3 twist = stretch_slider(c, twisting, vec3_sub(spin, tilting), &held, &response.energy);
    set_history_vector(history + 3, held);

    response.couple = vec3_add(response.couple, vec3_add(rock, twist));
    return response;
}

WIDE_INLINE elastic_lanes elastic_in_lanes(const contact_lanes *c, material_lanes *m,
                                           const law_settings *law) {
    wide size =
        wide_select(wide_less(wide_set(0), c->size_b), wide_min(c->size_a, c->size_b), c->size_a);
    wide volume = M_PI * size * size * (law->flat ? wide_set(1) : (4.0 / 3) * size);
    wide k = 2.0 * wide_inverse(m->compliance * volume);
    wide area = c->extent;
    wide stiffness = k * area * area;
    wide tangential = (2.0 / 7) * stiffness;
    wide per_area = wide_select(wide_less(wide_set(0), area), wide_inverse(area), wide_set(0));
    return (elastic_lanes){.force = k * c->amount * area,
                           .stiffness = stiffness,
                           .tangential_stiffness = tangential,
                           .energy = 0.5 * k * c->amount * c->amount,
                           .tangential_damping =
                               wide_over_sqrt(2.0 * m->damping_ratio * tangential,
                                              tangential * c->inverse_mass + NEXT_TO_NOTHING),
                           .lever = wide_vec3_scale(per_area, c->moment)};
}

WIDE_INLINE void add_patch(contact_lanes *c, const force_job *job, energy_lanes *sums) {
    bool flat = job->law.flat;
    wide radius = flat ? 0.5 * c->extent : wide_quick_sqrt(c->extent * (1 / M_PI));
    wide spread = radius * radius * (flat ? 1.0 / 3 : 0.25);
    wide_vec3 tilting = tangential_lanes(c->spin, c->normal);

    wide damping = dashpot_lanes(c, c->elastic.stiffness) * spread;
    wide_vec3 rock = capped_lanes(wide_vec3_scale(-damping, tilting), c->push * radius);
    if (sums->kept) {
        sums->work += counted(c, c->used, job, job->dt * wide_vec3_dot(rock, tilting));
    }

    slider_lanes twisting = {2.0 * spread * c->elastic.tangential_stiffness,
                             2.0 * spread * c->elastic.tangential_damping,
                             (2.0 / 3) * c->friction_coefficient * radius * c->push, true};
    c->history[1] = wide_vec3_scale(wide_vec3_dot(c->history[1], c->normal), c->normal);
    wide_vec3 twist = stretch_slider_lanes(c, twisting, wide_vec3_sub(c->spin, tilting),
                                           &c->history[1], job, sums);
    c->couple = wide_vec3_add(c->couple, wide_vec3_add(rock, twist));
}

static void respond_in_lanes(contact_lanes *batch, int count, force_job *job) {
    respond_with_friction_in_lanes(batch, count, job, elastic_in_lanes, LAW_DAMPS | LAW_HAS_LEVER);
    energy_lanes sums = energy_begin(job);
    for (int k = 0; k < count; k++) {
        add_patch(&batch[k], job, &sums);
    }
    energy_end(&sums, job);
}

const law_variant law_volume_potential = {
    .info = {.name = "volume-potential",
             .description =
                 "The gradient of a potential of the overlap's volume; conserves energy"},
    .shapes = 1U << SHAPE_POLYHEDRON | 1U << SHAPE_POLYGON,
    .history = 6,
    .compliances = young_compliance,
    .respond = respond,
    .respond_in_lanes = respond_in_lanes,
    .needs_moment = true,
    .gives_couple = true,
};
