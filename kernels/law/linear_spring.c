// Cundall and Strack's springs of constant stiffness, with a dashpot that gives the restitution.
#include "kernels/law/lanes.h"
#include "kernels/law/plain.h"

static law_response respond(const law_contact *c, double *history) {
    double stiffness = 1 / c->material.compliance;
    elastic_response elastic = {.force = stiffness * c->amount,
                                .stiffness = stiffness,
                                .tangential_stiffness = 1 / c->material.shear_compliance,
                                .energy = stiffness * c->amount * c->amount / 2};
    return respond_with_friction(c, elastic, history);
}

WIDE_INLINE elastic_lanes elastic_in_lanes(const contact_lanes *c, material_lanes *m,
                                           const law_settings *law) {
    (void)law;
    wide stiffness = wide_inverse(m->compliance);
    wide force = stiffness * c->amount;
    return (elastic_lanes){force, stiffness, wide_inverse(m->shear_compliance),
                           0.5 * force * c->amount};
}

static void respond_in_lanes(contact_lanes *batch, int count, force_job *job) {
    respond_with_friction_in_lanes(batch, count, job, elastic_in_lanes, 0);
}

const law_variant law_linear_spring = {
    .info = {.name = "linear-spring",
             .description = "Springs of constant stiffness, and a dashpot"},
    .shapes =
        1U << SHAPE_SPHERE | 1U << SHAPE_CLUMP | 1U << SHAPE_ELLIPSOID | 1U << SHAPE_POLYELLIPSOID,
    .history = 3,
    .compliances = hertz_mindlin_compliances,
    .respond = respond,
    .respond_in_lanes = respond_in_lanes,
    .rolls = true,
    .needs_only_depth = true,
    .has_linear_spring = true,
};
