#include "kernels/law/in_floats.h"

// The largest grain's radius and the softest material's compliance come to about these. The squares
// of forces and of volumes then lie well within a float's range, from a graze to a full overlap.
static const double LARGEST_RADIUS = 0x1p10;
static const double GREATEST_COMPLIANCE = 0x1p-16;

extern const law_variant law_hertz_mindlin, law_hertz_mindlin_in_floats;
extern const law_variant law_hooke_history, law_hooke_history_in_floats;
extern const law_variant law_linear_spring, law_linear_spring_in_floats;
extern const law_variant law_overlap_volume, law_overlap_volume_in_floats;

const law_variant *law_in_floats(const law_variant *law) {
    return law == &law_hertz_mindlin    ? &law_hertz_mindlin_in_floats
           : law == &law_hooke_history  ? &law_hooke_history_in_floats
           : law == &law_linear_spring  ? &law_linear_spring_in_floats
           : law == &law_overlap_volume ? &law_overlap_volume_in_floats
                                        : NULL;
}

static double power_of_four_near(double value) {
    return value > 0 && isfinite(value) ? ldexp(1, ilogb(value) / 2 * 2) : 1;
}

void choose_float_units(force_job *job) {
    if (job->units.length > 0) {
        return;
    }
    double radius = 0;
    for (int i = 0; i < job->bodies->moving; i++) {
        radius = greater(radius, job->bodies->poses[i].radius);
    }
    double compliance = 0;
    for (int m = 0; m < job->material_count; m++) {
        compliance = greater(compliance, job->materials[m].compliance);
    }
    double length = power_of_four_near(radius / LARGEST_RADIUS);
    // A compliance is a length over a force for a spring, and an area over a force for a modulus.
    double measure = job->law.variant->has_linear_spring ? length : length * length;
    double force = power_of_four_near(GREATEST_COMPLIANCE * measure / compliance);
    job->units = (float_units){.length = (float)length,
                               .force = (float)force,
                               .torque = (float)(force * length),
                               .per_length = (float)(1 / length),
                               .per_compliance = (float)(force / measure),
                               .per_inverse_mass = (float)(force / length)};
}
