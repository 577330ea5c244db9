// The default time step.
#include "kernels/law/restitution.h"
#include "sim/scene/kinds.h"

// With a like body, in which the depth peaks at (15 m* v^2 / (16 E* sqrt(R*)))^0.4. The contact
// then lasts about 80 steps. Bodies that start at rest may still be pressed together, so the depth
// is taken as at least a thousandth of the radius.
double hertz_step(const impact *worst, double radius) {
    contact_material own;
    contact_material other;
    hertz_mindlin_compliances(worst->own->young, worst->own->poisson, &own);
    hertz_mindlin_compliances(worst->other->young, worst->other->poisson, &other);
    double stiffness = 4.0 / 3 * sqrt(radius) / (own.compliance + other.compliance);
    double mass = worst->mass / 2;
    double depth = pow(1.25 * mass * worst->speed * worst->speed / stiffness, 0.4);
    // Adhesion alone presses them together to a contact radius a, which is as stiff as a^2 / R
    // deep.
    double stuck = cbrt(6 * M_PI * worst->adhesion * pow(radius, 2.5) / stiffness);
    depth = greater(depth, stuck * stuck / radius);
    return 0.05 / sqrt(1.5 * stiffness * sqrt(greater(depth, 1e-3 * radius)) / mass);
}

double overlap_step(const impact *worst, double stiffness_per_modulus) {
    double young = 2 / (1 / worst->own->young + 1 / worst->other->young);
    return 0.025 / sqrt(young * stiffness_per_modulus / (worst->mass / 2));
}

// Over all parts of a divided scene, so that its step is that of the whole.
static double greatest_of_parts(const scene *s, double value) {
    return s->share.greatest ? s->share.greatest(value) : value;
}

// How far a body lies above the lowest thing that it could fall on.
static double greatest_fall(const scene *s) {
    double pull = vec3_length(s->gravity);
    double top = -INFINITY;
    double bottom = INFINITY;
    for (int id = 0; pull > 0 && id < s->body_count; id++) {
        const scene_body *body = &s->bodies[id];
        double radius = s->shapes[body->shape]->radius;
        double height = -vec3_dot(body->position, s->gravity) / pull;
        top = body->fixed ? top : greater(top, height);
        bottom = lesser(bottom, isinf(radius) ? height : height - radius);
    }
    top = greatest_of_parts(s, top);
    return greater(0, top + greatest_of_parts(s, -bottom));
}

// Of any two bodies that meet head on, after the greatest fall.
static double greatest_approach(const scene *s) {
    double fastest = 0;
    for (int id = 0; id < s->body_count; id++) {
        const scene_body *body = &s->bodies[id];
        const shape *form = s->shapes[body->shape];
        double arm = vec3_length(vec3_sub(body->position, body->pivot)) +
                     (form->kind == SHAPE_PLANE || form->kind == SHAPE_SPHERE ? 0 : form->radius);
        fastest = greater(fastest, vec3_length(body->velocity) + arm * vec3_length(body->spin));
    }
    fastest = greatest_of_parts(s, fastest);
    return sqrt(4 * fastest * fastest + 2 * vec3_length(s->gravity) * greatest_fall(s));
}

double scene_default_step(const scene *s) {
    const material *stiffest = s->materials;
    const material *stiffest_finite = NULL;
    double least_restitution = 1;
    for (const material *m = s->materials; m < s->materials + s->material_count; m++) {
        stiffest = m->young > stiffest->young ? m : stiffest;
        if (!isinf(m->young) && (!stiffest_finite || m->young > stiffest_finite->young)) {
            stiffest_finite = m;
        }
        least_restitution = lesser(least_restitution, m->restitution);
    }
    double adhesion = 0;
    for (int k = 0; k < s->material_count; k++) {
        adhesion = greater(adhesion, s->materials[k].adhesion);
    }
    for (int k = 0; k < scene_rule_count(s); k++) {
        const material_rule *rule = &s->rules[k];
        least_restitution =
            lesser(least_restitution, rule->restitution < 0 ? 1 : rule->restitution);
        adhesion = greater(adhesion, rule->adhesion);
    }
    double speed = greatest_approach(s);
    double linear = greater(s->normal_spring, 3.5 * s->tangential_spring);
    double step = INFINITY;
    for (int id = 0; stiffest_finite && id < s->body_count; id++) {
        const scene_body *body = &s->bodies[id];
        const material *m = &s->materials[body->material];
        const shape *form = s->shapes[body->shape];
        if (!body->fixed) {
            // A rigid body meets no other rigid one.
            impact worst = {form,  m->density * form->volume,
                            m,     isinf(m->young) ? stiffest_finite : stiffest,
                            speed, s->law->adheres ? adhesion : 0};
            step = lesser(step, linear > 0 ? 0.025 / sqrt(linear / (worst.mass / 2))
                                           : scene_kind_of(form->kind)->step(&worst));
        }
    }
    step = -greatest_of_parts(s, -step);
    if (isinf(step)) {
        return 1e-4; // nothing can collide, so any step will do
    }
    // Damping sets in with a jump, which costs the rebound about 1.5 zeta omega dt of its speed.
    return step / greater(1, 6 * (damping_ratio(least_restitution) - 0.1));
}
