// Johnson, Kendall and Roberts's adhesion. With the contact's radius a and the work of adhesion w:
//
//     d = a^2 / R* - sqrt(2 pi w a / E*)        F = 4 E* a^3 / (3 R*) - sqrt(8 pi w E* a^3)
//
// A contact starts at d = 0, and lasts into negative d until that has no solution. It never pulls
// by more than 1.5 pi w R*, and twice that is added to the load that caps friction. Damping and
// friction are Hertz and Mindlin's at the radius a, so without adhesion the two laws are one.
//
// With x = sqrt(a) and b = sqrt(2 pi w / E*), the first equation is x^4 / R* - b x = d.
#include "kernels/law/lanes.h"
#include "kernels/law/plain.h"

// The potential of F, over E*, apart from a constant.
static double potential_at(double x, double b, double radius) {
    double cubed = x * x * x / radius;
    return pow(x, 4) * (8.0 / 15 * cubed * cubed - 4.0 / 3 * b * cubed + b * b / 2);
}

static double depth_at(double x, double b, double radius) {
    return pow(x, 4) / radius - b * x;
}

// Twice the gap at which it snaps, so that the law sees the step in which it does.
static double reach(const material_pair *m, double radius, const law_settings *law) {
    (void)law;
    double b = sqrt(2 * M_PI * m->adhesion * m->compliance);
    return -2 * depth_at(cbrt(b * radius / 4), b, radius);
}

static law_response respond(const law_contact *c, double *history) {
    const material_pair *m = &c->material;
    double radius = c->extent;
    double b = sqrt(2 * M_PI * m->adhesion * m->compliance);
    double snapping = cbrt(b * radius / 4);
    double at_start = potential_at(cbrt(b * radius), b, radius);
    if (c->amount <= (c->continued ? depth_at(snapping, b, radius) : 0)) {
        double lost = (potential_at(snapping, b, radius) - at_start) / m->compliance;
        return (law_response){.apart = true, .energy.damping_work = c->continued ? -lost : 0};
    }
    // By bisection, on the branch that rises.
    double low = snapping;
    double x = cbrt(2 * b * radius) + pow(2 * radius * greater(c->amount, 0), 0.25);
    for (int i = 0; i < 60; i++) {
        double middle = (low + x) / 2;
        *(depth_at(middle, b, radius) < c->amount ? &low : &x) = middle;
    }
    double a = x * x;
    double pull_off = 1.5 * M_PI * m->adhesion * radius;
    elastic_response elastic = {.force =
                                    (4 * a * a * a / (3 * radius) - 2 * b * a * x) / m->compliance,
                                .stiffness = 5.0 / 3 * a / m->compliance,
                                .tangential_stiffness = 8 * a / m->shear_compliance,
                                .energy = (potential_at(x, b, radius) - at_start) / m->compliance,
                                .most_pull = pull_off,
                                .adhesive_load = 2 * pull_off};
    return respond_with_friction(c, elastic, history);
}

// By Newton's method, for a `value` from 0 to about 1.
WIDE_INLINE wide cube_root(wide value) {
    wide fourth = wide_quick_sqrt(wide_quick_sqrt(value));
    wide sixteenth = wide_quick_sqrt(wide_quick_sqrt(fourth));
    wide root = fourth * sixteenth * wide_quick_sqrt(wide_quick_sqrt(sixteenth)) + 1e-100;
    for (unsigned open = WIDE_ALL_LANES; open;) {
        wide step = (root - value * wide_inverse(root * root)) * (1.0 / 3);
        step = wide_select(wide_mask_from_bits(open), step, wide_set(0));
        root -= step;
        open = wide_bits(wide_and(wide_less(1e-8 * root, step), wide_less(wide_set(0), value)));
    }
    return wide_select(wide_less(wide_set(0), value), root, wide_set(0));
}

// In units of R*, so that x^4 - b x = d. Each lane stops by itself, or its bits would depend on its
// neighbours.
WIDE_INLINE elastic_lanes elastic_in_lanes(const contact_lanes *c, material_lanes *m,
                                           const law_settings *law) {
    (void)law;
    wide radius = c->extent;
    wide per_radius = wide_inverse(radius);
    wide b = wide_quick_sqrt(2 * M_PI * m->adhesion * m->compliance * per_radius);
    wide starting = cube_root(b);
    wide snapping = 0.6299605249474366 * starting; // the cube root of 1/4
    wide depth = c->amount * per_radius;
    wide least = wide_select(wide_mask_from_bits(c->continued), -0.75 * b * snapping, wide_set(0));
    wide_mask touches = wide_less(least, depth);

    // From above, where the curve is convex: x^4 is at most d + b x.
    wide x = starting + wide_quick_sqrt(wide_quick_sqrt(wide_max(depth, wide_set(0))));
    x = wide_quick_sqrt(wide_quick_sqrt(wide_max(depth + b * x, wide_set(0))));
    x = wide_select(touches, x, snapping);
    for (unsigned open = wide_bits(touches) & c->used; open;) {
        wide cubed = x * x * x;
        wide step = (x * (cubed - b) - depth) / (4.0 * cubed - b + NEXT_TO_NOTHING);
        step = wide_select(wide_mask_from_bits(open), step, wide_set(0));
        x -= step;
        open = wide_bits(wide_less(1e-9 * x, step));
    }

    wide a = x * x;
    wide cubed = a * x;
    wide modulus = radius * wide_inverse(m->compliance); // E* R*
    wide potential = a * a * ((8.0 / 15) * cubed * cubed - (4.0 / 3) * b * cubed + 0.5 * b * b) +
                     0.3 * b * b * b * starting;
    wide pull_off = 1.5 * M_PI * m->adhesion * radius;
    return (elastic_lanes){.force = modulus * radius * cubed * ((4.0 / 3) * cubed - 2.0 * b),
                           .stiffness = (5.0 / 3) * modulus * a,
                           .tangential_stiffness = 8.0 * radius * a / m->shear_compliance,
                           .energy = modulus * radius * radius * potential,
                           .most_pull = pull_off,
                           .adhesive_load = 2.0 * pull_off,
                           .apart = WIDE_ALL_LANES & ~wide_bits(touches)};
}

static void respond_in_lanes(contact_lanes *batch, int count, force_job *job) {
    respond_with_friction_in_lanes(batch, count, job, elastic_in_lanes, LAW_PULLS);
}

const law_variant law_jkr = {
    .info = {.name = "jkr",
             .description = "Hertz and Mindlin's, with Johnson, Kendall and Roberts's adhesion"},
    .shapes = 1U << SHAPE_SPHERE | 1U << SHAPE_CLUMP,
    .history = 3,
    .compliances = hertz_mindlin_compliances,
    .respond = respond,
    .respond_in_lanes = respond_in_lanes,
    .reach = reach,
    .adheres = true,
    .rolls = true,
    .needs_only_depth = true,
};
