// Hertz's force F = K d^1.5 with K = 4/3 E* sqrt(R*), and Mindlin's k_t = 8 G* sqrt(R* d). Tsuji's
// damping is sqrt(5) zeta sqrt(m* K) d^0.25, which is that of a spring of stiffness 5/4 K sqrt(d).
#include "kernels/law/lanes.h"
#include "kernels/law/plain.h"

static law_response respond(const law_contact *c, double *history) {
    double contact_radius = sqrt(c->extent * c->amount);
    double secant = 4.0 / 3 * contact_radius / c->material.compliance;
    elastic_response elastic = {.force = secant * c->amount,
                                .stiffness = 1.25 * secant,
                                .tangential_stiffness =
                                    8 * contact_radius / c->material.shear_compliance,
                                .energy = 0.4 * secant * c->amount * c->amount};
    return respond_with_friction(c, elastic, history);
}

WIDE_INLINE elastic_lanes elastic_in_lanes(const contact_lanes *c, material_lanes *m,
                                           const law_settings *law) {
    (void)law;
    wide contact_radius = wide_quick_sqrt(c->amount * c->extent);
    wide per_both = contact_radius * wide_inverse(m->compliance * m->shear_compliance);
    wide secant = wide_set(4.0 / 3) * per_both * m->shear_compliance;
    wide force = secant * c->amount;
    return (elastic_lanes){force, 1.25 * secant, 8.0 * per_both * m->compliance,
                           wide_set(0.4) * force * c->amount};
}

static void respond_in_lanes(contact_lanes *batch, int count, force_job *job) {
    respond_with_friction_in_lanes(batch, count, job, elastic_in_lanes, 0);
}

const law_variant law_hertz_mindlin = {
    .info = {.name = "hertz-mindlin",
             .description = "Hertz's force with Tsuji's damping and Mindlin's friction spring"},
    .shapes =
        1U << SHAPE_SPHERE | 1U << SHAPE_CLUMP | 1U << SHAPE_ELLIPSOID | 1U << SHAPE_POLYELLIPSOID,
    .history = 3,
    .compliances = hertz_mindlin_compliances,
    .respond = respond,
    .respond_in_lanes = respond_in_lanes,
    .rolls = true,
    .needs_only_depth = true,
};
