// Walton and Braun's hysteretic spring (J. Rheol. 30, 949, 1986), with the usual friction. A
// contact loads along a soft spring, and unloads along a stiff one from the greatest depth that it
// has reached. The restitution is the square root of their ratio, at any speed.
//
// The energy that the dent takes is not booked, so the balance of `simulate` shows it as missing.
#include "kernels/law/lanes.h"
#include "kernels/law/plain.h"

enum { LOADING_RATIO };

static const parameter parameters[] = {
    [LOADING_RATIO] = {"loading_ratio", "0.64",
                       "The stiffness of loading over that of unloading, in place of `restitution`",
                       .least = 0.01, .most = 1},
    {0},
};

// The friction spring has the first three numbers of the history.
enum { GREATEST_DEPTH = 3, HISTORY };

// The plain form, for one contact. This is all that a law needs.
static law_response respond(const law_contact *given, double *history) {
    law_contact c = *given;
    c.material.damping_ratio = 0;
    history[GREATEST_DEPTH] = greater(history[GREATEST_DEPTH], c.amount);
    double dent = (1 - c.settings->parameters[LOADING_RATIO]) * history[GREATEST_DEPTH];
    double squeeze = greater(c.amount - dent, 0);
    // The scene's spring is the stiff one, so the scene's time step holds.
    double stiffness = 1 / c.material.compliance;
    elastic_response elastic = {.force = stiffness * squeeze,
                                .stiffness = stiffness,
                                .tangential_stiffness = 1 / c.material.shear_compliance,
                                .energy = stiffness * squeeze * squeeze / 2};
    return respond_with_friction(&c, elastic, history);
}

// The fast form, with one contact in each SIMD lane. It is verified against the plain one.
WIDE_INLINE elastic_lanes elastic_in_lanes(const contact_lanes *c, material_lanes *m,
                                           const law_settings *law) {
    m->damping_ratio = wide_set(0);
    wide *greatest = &c->history[GREATEST_DEPTH / 3].x; // a row holds three numbers
    *greatest =
        wide_select(wide_mask_from_bits(c->used), wide_max(*greatest, c->amount), wide_set(0));
    wide dent = (1 - law->parameters[LOADING_RATIO]) * *greatest;
    wide squeeze = wide_max(c->amount - dent, wide_set(0));
    wide stiffness = wide_inverse(m->compliance);
    return (elastic_lanes){.force = stiffness * squeeze,
                           .stiffness = stiffness,
                           .tangential_stiffness = wide_inverse(m->shear_compliance),
                           .energy = 0.5 * stiffness * squeeze * squeeze};
}

static void respond_in_lanes(contact_lanes *batch, int count, force_job *job) {
    respond_with_friction_in_lanes(batch, count, job, elastic_in_lanes, 0);
}

const law_variant law_walton_braun = {
    .info = {.name = "walton-braun",
             .description = "A spring that unloads more stiffly than it loads",
             .parameters = parameters},
    .shapes = 1U << SHAPE_SPHERE,
    .history = HISTORY,
    .even_history = 1U << GREATEST_DEPTH, // a depth is the same from either body
    .compliances = hertz_mindlin_compliances,
    .respond = respond,
    .respond_in_lanes = respond_in_lanes,
    .rolls = true,
    .needs_only_depth = true,
    .has_linear_spring = true,
};
