#include "drivers/peers/drum.h"

// Far above rounding, and far below any deliberate difference.
static const double tolerance = 1e-6;

static bool nearly_equal(vec3 a, vec3 b, double scale) {
    return vec3_length(vec3_sub(a, b)) <= tolerance * scale;
}

static mat3 axes_about(vec3 z) {
    vec3 x = vec3_cross(fabs(z.z) < 0.9 ? (vec3){0, 0, 1} : (vec3){0, 1, 0}, z);
    x = vec3_scale(1 / vec3_length(x), x);
    return (mat3){x, vec3_cross(z, x), z};
}

// The point of the axis that is level with the mean of the grains.
static vec3 middle_of(const scene *s, vec3 pivot, vec3 axis) {
    double sum = 0;
    int grains = 0;
    for (int i = 0; i < s->body_count; i++) {
        if (!s->bodies[i].fixed) {
            sum += vec3_dot(axis, vec3_sub(s->bodies[i].position, pivot));
            grains++;
        }
    }
    return vec3_add_scaled(pivot, grains > 0 ? sum / grains : 0, axis);
}

// A wall's inner face is the one that a point of the cavity lies furthest outside of. Returns that
// distance, and the face's normal.
static double inner_face(const scene *s, const scene_body *wall, vec3 inside, vec3 *normal) {
    const hull *h = s->shapes[wall->shape]->hull;
    vec3 point = quat_unrotate(wall->orientation, vec3_sub(inside, wall->position));
    int best = 0;
    for (int f = 1; f < h->face_count; f++) {
        best = hull_height(h, f, point) > hull_height(h, best, point) ? f : best;
    }
    *normal = quat_rotate(wall->orientation, hull_normal(h, best));
    return hull_height(h, best, point);
}

typedef struct {
    double below, above; // from the middle to the lids
    double apothem;
    int sides;
    vec3 normal_sum; // zero for a whole ring
} cavity;

static bool add_wall(cavity *c, vec3 axis, vec3 normal, double distance) {
    if (distance <= 0) {
        return false;
    }
    if (nearly_equal(normal, axis, 1)) {
        c->below = distance;
        return true;
    }
    if (nearly_equal(normal, vec3_negate(axis), 1)) {
        c->above = distance;
        return true;
    }
    if (c->sides++ == 0) {
        c->apothem = distance;
    }
    c->normal_sum = vec3_add(c->normal_sum, normal);
    return fabs(vec3_dot(normal, axis)) < tolerance &&
           fabs(distance - c->apothem) < tolerance * distance;
}

static bool turns_with(const scene_body *wall, const scene_body *first) {
    return wall->material == first->material && vec3_length(wall->velocity) == 0 &&
           nearly_equal(wall->spin, first->spin, vec3_length(first->spin)) &&
           nearly_equal(wall->pivot, first->pivot, 0);
}

bool drum_find(const scene *s, drum *found) {
    const scene_body *end = s->bodies + s->body_count;
    const scene_body *first = s->bodies;
    while (first < end && !first->fixed) {
        first++;
    }
    double spin = first < end ? vec3_length(first->spin) : 0;
    if (spin == 0 || s->periodic[0] || s->periodic[1] || s->periodic[2]) {
        return false;
    }

    vec3 axis = vec3_scale(1 / spin, first->spin);
    vec3 middle = middle_of(s, first->pivot, axis);
    cavity c = {0};
    for (const scene_body *wall = first; wall < end; wall++) {
        if (wall->fixed && !s->shapes[wall->shape]->hull) {
            return false;
        }
        if (wall->fixed) {
            vec3 normal;
            double distance = inner_face(s, wall, middle, &normal);
            if (!turns_with(wall, first) || !add_wall(&c, axis, normal, distance)) {
                return false;
            }
        }
    }
    if (c.below == 0 || c.above == 0 || c.sides < 3 || vec3_length(c.normal_sum) > tolerance) {
        return false;
    }
    *found = (drum){.origin = vec3_add_scaled(middle, -c.below, axis),
                    .axes = axes_about(axis),
                    .radius = c.apothem * sqrt(c.sides * tan(M_PI / c.sides) / M_PI),
                    .length = c.below + c.above,
                    .spin = spin,
                    .walls = &s->materials[first->material]};
    return true;
}
