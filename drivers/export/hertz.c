#include "drivers/export/hertz.h"

#include "kernels/law/restitution.h"

// The rebound of x'' = -max(0, x^1.5 + beta x^0.5 x') from x = 0 at unit speed.
static double rebound(double beta) {
    const double step = 2e-4;
    double depth = 0;
    double speed = 1;
    double force;
    do {
        depth += step * speed;
        force = depth > 0 ? sqrt(depth) * (depth + beta * speed) : 0;
        speed -= step * greater(force, 0);
    } while (force > 0);
    return -speed;
}

static double damping_for(double restitution) {
    double wanted = greater(restitution, LEAST_RESTITUTION);
    double low = 0;
    double high = 64;
    for (int i = 0; i < 24 && wanted < 1; i++) {
        double middle = (low + high) / 2;
        *(rebound(middle) > wanted ? &low : &high) = middle;
    }
    return low;
}

static double normal_compliance(const material *m) {
    return (1 - m->poisson * m->poisson) / m->young;
}

static double shear_compliance(const material *m) {
    return 2 * (2 - m->poisson) * (1 + m->poisson) / m->young;
}

hertz_constants hertz_constants_of(const material *a, const material *b, double reduced_mass,
                                   double reduced_radius, double speed) {
    double normal = 4.0 / 3 / (normal_compliance(a) + normal_compliance(b));
    // The unit of depth that turns the impact into the one of `rebound`.
    double depth = pow(reduced_mass * speed * speed / (normal * sqrt(reduced_radius)), 0.4);
    double beta = damping_for(lesser(a->restitution, b->restitution));
    return (hertz_constants){.normal = normal,
                             .tangential = 8 / (shear_compliance(a) + shear_compliance(b)),
                             .damping = beta * speed / (depth * sqrt(reduced_radius * depth)),
                             .friction = lesser(a->friction, b->friction)};
}

// The two styles give the same force. Like ours, it has no tangential damping.
void lammps_write_law(FILE *out, const hertz_constants *law, bool general) {
    if (general) {
        fprintf(out, " hertz %.17g %.17g tangential mindlin %.17g 0 %.17g damping viscoelastic",
                law->normal, law->damping, law->tangential, law->friction);
    } else {
        fprintf(out, " %.17g %.17g %.17g 0 %.17g 0", law->normal, law->tangential, law->damping,
                law->friction);
    }
    fputs(" limit_damping", out);
}
