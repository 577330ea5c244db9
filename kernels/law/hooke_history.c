// The law of LAMMPS's chute benchmark, gran/hooke/history: linear springs, and a normal damping of
// a fixed rate times the reduced mass. The force may pull, and friction is capped by its magnitude.
// The defaults are that benchmark's.
#include "kernels/law/lanes.h"
#include "kernels/law/plain.h"

enum { DAMPING_RATE };

static const parameter parameters[] = {
    [DAMPING_RATE] = {"damping_rate", "50",
                      "The normal damping over the reduced mass, in 1/s, in place of `restitution`",
                      .most = 1e30},
    {0},
};

static law_response respond(const law_contact *given, double *history) {
    law_contact c = *given;
    c.material.damping_ratio = 0;
    double stiffness = 1 / c.material.compliance;
    elastic_response elastic = {.force = stiffness * c.amount,
                                .stiffness = stiffness,
                                .tangential_stiffness = 1 / c.material.shear_compliance,
                                .energy = stiffness * c.amount * c.amount / 2,
                                .damping = c.settings->parameters[DAMPING_RATE] / c.inverse_mass,
                                .most_pull = INFINITY};
    return respond_with_friction(&c, elastic, history);
}

WIDE_INLINE elastic_lanes elastic_in_lanes(const contact_lanes *c, material_lanes *m,
                                           const law_settings *law) {
    m->damping_ratio = wide_set(0);
    wide stiffness = wide_inverse(m->compliance);
    wide force = stiffness * c->amount;
    return (elastic_lanes){.force = force,
                           .stiffness = stiffness,
                           .tangential_stiffness = wide_inverse(m->shear_compliance),
                           .energy = 0.5 * force * c->amount,
                           .damping = wide_set(law->parameters[DAMPING_RATE]) / c->inverse_mass,
                           .most_pull = wide_set(INFINITY)};
}

static void respond_in_lanes(contact_lanes *batch, int count, force_job *job) {
    respond_with_friction_in_lanes(batch, count, job, elastic_in_lanes, LAW_PULLS | LAW_DAMPS);
}

const law_variant law_hooke_history = {
    .info = {.name = "hooke-history",
             .description = "Linear springs and a damping rate, as in LAMMPS's chute benchmark",
             .parameters = parameters},
    .shapes = 1U << SHAPE_SPHERE,
    .history = 3,
    .compliances = hertz_mindlin_compliances,
    .respond = respond,
    .respond_in_lanes = respond_in_lanes,
    .rolls = true,
    .needs_only_depth = true,
    .has_linear_spring = true,
    .default_spring = 2e5,
};
