// Krestenitis's force F = k d, with k = Y D, where D is the harmonic mean of the diameters of
// spheres with the bodies' volumes, and k_t = 2 k / 7. A fixed body takes the other's diameter.
//
// The extent is the share s that this point has of a merged contact. It gets s times the spring and
// s times the dashpot, and as the damping goes with the root of the stiffness, that takes s^2 k.
#include "kernels/law/lanes.h"
#include "kernels/law/plain.h"

static law_response respond(const law_contact *c, double *history) {
    double a = 2 * c->size_a;
    double b = c->size_b > 0 ? 2 * c->size_b : a;
    double share = c->extent;
    double whole = 2 / c->material.compliance * 2 * a * b / (a + b);
    double force = share * whole * c->amount;
    elastic_response elastic = {force, share * share * whole, share * whole * 2 / 7,
                                force * c->amount / 2};
    return respond_with_friction(c, elastic, history);
}

WIDE_INLINE elastic_lanes elastic_in_lanes(const contact_lanes *c, material_lanes *m,
                                           const law_settings *law) {
    (void)law;
    wide a = c->size_a;
    wide b = wide_select(wide_less(wide_set(0), c->size_b), c->size_b, a);
    wide stiffness = c->extent * 8.0 * a * b * wide_inverse((a + b) * m->compliance);
    wide force = stiffness * c->amount;
    return (elastic_lanes){force, stiffness * c->extent, stiffness * (2.0 / 7),
                           0.5 * force * c->amount};
}

static void respond_in_lanes(contact_lanes *batch, int count, force_job *job) {
    respond_with_friction_in_lanes(batch, count, job, elastic_in_lanes, 0);
}

const law_variant law_spring_dashpot = {
    .info = {.name = "spring-dashpot",
             .description =
                 "Krestenitis's linear spring and dashpot between the margins of meshes"},
    .shapes = 1U << SHAPE_MESH,
    .history = 3,
    .compliances = young_compliance,
    .respond = respond,
    .respond_in_lanes = respond_in_lanes,
};
