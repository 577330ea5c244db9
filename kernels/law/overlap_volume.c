// Chen and Matuttis's force F = Y V / L, with L = 4 r_a r_b / (r_a + r_b) from the lengths of the
// arms. We add the stiffness k = Y |S| / L, and k_t = 2 k / 7. A fixed body takes the other's r, so
// that the force does not depend on how a wall is cut up. No r is below a tenth of its body's size,
// or the force on a body inside another would be infinite.
//
// This force has no potential. Its energy is given as F^2 / 2k, which is right face on.
#include "kernels/law/lanes.h"
#include "kernels/law/plain.h"

static law_response respond(const law_contact *c, double *history) {
    double a = greater(vec3_length(c->arm_a), c->size_a / 10);
    double b = c->size_b > 0 ? greater(vec3_length(c->arm_b), c->size_b / 10) : a;
    double young_per_length = 2 / c->material.compliance / (4 * a * b / (a + b));
    double force = young_per_length * c->amount;
    double stiffness = young_per_length * c->extent;
    elastic_response elastic = {force, stiffness, 2 * stiffness / 7,
                                stiffness > 0 ? force * force / (2 * stiffness) : 0};
    return respond_with_friction(c, elastic, history);
}

WIDE_INLINE wide inverse_length(wide_vec3 arm, wide size) {
    return wide_inverse_sqrt(wide_max(wide_vec3_dot(arm, arm), wide_set(0.01) * size * size));
}

WIDE_INLINE elastic_lanes elastic_in_lanes(const contact_lanes *c, material_lanes *m,
                                           const law_settings *law) {
    (void)law;
    wide per_arm_a = inverse_length(c->arm_a, c->size_a);
    wide per_arm_b = wide_select(wide_less(wide_set(0), c->size_b),
                                 inverse_length(c->arm_b, c->size_b), per_arm_a);
    wide young_per_length = 0.5 * wide_inverse(m->compliance) * (per_arm_a + per_arm_b);
    wide force = young_per_length * c->amount;
    wide stiffness = young_per_length * c->extent;
    wide energy = wide_select(wide_less(wide_set(0), stiffness), 0.5 * force * force / stiffness,
                              wide_set(0));
    return (elastic_lanes){force, stiffness, stiffness * wide_set(2.0 / 7), energy};
}

static void respond_in_lanes(contact_lanes *batch, int count, force_job *job) {
    respond_with_friction_in_lanes(batch, count, job, elastic_in_lanes, 0);
}

const law_variant law_overlap_volume = {
    .info = {.name = "overlap-volume",
             .description = "Chen and Matuttis's force, in proportion to the overlap's volume"},
    .shapes = 1U << SHAPE_POLYHEDRON | 1U << SHAPE_POLYGON,
    .history = 3,
    .compliances = young_compliance,
    .respond = respond,
    .respond_in_lanes = respond_in_lanes,
};
