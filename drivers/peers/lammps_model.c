#include "drivers/peers/lammps_model.h"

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
