#include "drivers/peers/lammps_model.h"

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

const char *lammps_model_of(const scene *s, lammps_model *model) {
    *model = (lammps_model){.scene = s};
    double gravity = vec3_length(s->gravity);
    if (!drum_find(s, &model->drum) || gravity == 0 || vec3_length(s->shake) > 0) {
        return "the LAMMPS peer models only spheres, and a turning drum under steady gravity";
    }
    const material *grains = NULL;
    double radius_sum = 0;
    for (const scene_body *body = s->bodies; body < s->bodies + s->body_count; body++) {
        if (body->fixed) {
            continue;
        }
        if (grains && grains != &s->materials[body->material]) {
            return "the LAMMPS peer needs all grains to be of one material";
        }
        grains = &s->materials[body->material];
        double radius = shape_equivalent_radius(s->shapes[body->shape]);
        radius_sum += radius;
        model->largest_radius = greater(model->largest_radius, radius);
        model->grains++;
    }
    if (!grains) {
        return "the scene has no grains";
    }

    double radius = model->mean_radius = radius_sum / model->grains;
    double mass = grains->density * 4 * M_PI / 3 * radius * radius * radius;
    // That of a fall through one diameter, as grains take in an avalanche.
    double speed = sqrt(4 * gravity * radius);
    model->between_grains = hertz_constants_of(grains, grains, mass / 2, radius / 2, speed);
    model->on_walls = hertz_constants_of(grains, model->drum.walls, mass, radius, speed);
    return NULL;
}
