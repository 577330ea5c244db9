// The default time step.
#include "kernels/force/restitution.h"
#include "sim/scene.h"

// Of a face-on contact with a like body, |S| / L is the face's area over twice its distance.
static double stiffness_per_modulus(const shape *form) {
    const hull *h = form->hull;
    double least_arm = 0.1 * shape_equivalent_radius(form);
    double most = 0;
    for (int f = 0; f < h->face_count; f++) {
        const int32_t *corner = h->corner_vertex + h->face_start[f];
        vec3 first = hull_vertex(h, corner[0]);
        double area = 0;
        for (int i = 2; i < h->face_start[f + 1] - h->face_start[f]; i++) {
            vec3 span = vec3_cross(vec3_sub(hull_vertex(h, corner[i - 1]), first),
                                   vec3_sub(hull_vertex(h, corner[i]), first));
            area += vec3_dot(span, hull_normal(h, f)) / 2;
        }
        most = greater(most, area / (2 * greater(h->offset[f], least_arm)));
    }
    return most;
}

double scene_default_step(const scene *s) {
    double stiffest = 0;
    double stiffest_finite = 0;
    double least_restitution = 1;
    for (int m = 0; m < s->material_count; m++) {
        double young = s->materials[m].young;
        stiffest = greater(stiffest, young);
        stiffest_finite = isinf(young) ? stiffest_finite : greater(stiffest_finite, young);
        least_restitution = lesser(least_restitution, s->materials[m].restitution);
    }
    double omega_squared = 0;
    for (int id = 0; id < s->body_count; id++) {
        const scene_body *body = &s->bodies[id];
        const material *m = &s->materials[body->material];
        const shape *form = s->shapes[body->shape];
        if (!body->fixed) {
            // A rigid body meets no other rigid one.
            double young = 2 / (1 / m->young + 1 / (isinf(m->young) ? stiffest_finite : stiffest));
            double reduced_mass = m->density * form->volume / 2;
            omega_squared =
                greater(omega_squared, young * stiffness_per_modulus(form) / reduced_mass);
        }
    }
    if (omega_squared == 0) {
        return 1e-4; // nothing can collide, so any step will do
    }
    return 0.025 / sqrt(omega_squared) / greater(1, 2 * damping_ratio(least_restitution));
}
