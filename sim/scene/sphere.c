// Spheres in scenes.
#include "kernels/shapes/sphere.h"

#include "sim/scene/kinds.h"
#include "sim/scene/read/packing_bodies.h"

// Spheres of one radius share their shape.
static int32_t sphere_of_size(builder *d, vec3 semi_axes) {
    double radius = semi_axes.x;
    int *known = builder_known(d, "sphere", &radius, sizeof radius);
    if (*known < 0) {
        *known = builder_add_shape(d, shape_sphere(radius));
    }
    return *known;
}

static bool read_sphere(builder *d, const node *body, int32_t *place) {
    const node *at = node_find(body, "radius");
    double radius = 0;
    if (!refuse_packing_keys(d, body)) {
        return false;
    }
    if (!at) {
        return node_refuse(body, d->error, "a sphere needs a `radius`, or a `file` of many");
    }
    if (!read_bounded(d, at, 1e-30, LARGEST_QUANTITY, &radius)) {
        return false;
    }
    *place = sphere_of_size(d, (vec3){radius, radius, radius});
    return true;
}

static bool read_spheres(builder *d, const node *body, const scene_body *whole) {
    static const packed_kind kind = {"sphere", "radius", true, 1 + 1e-6, sphere_of_size};
    return read_packing(d, body, whole, &kind);
}

static bool holds(const shape *form, vec3 point) {
    return vec3_length(point) < form->radius;
}

// They fill the same bounding spheres as the other shapes do.
static bool make_spheres(generator *g) {
    static const char *const unused[] = {"corners",  "irregularity", "aspect",
                                         "distinct", "file",         NULL};
    vec3 semi_axes;
    if (!refuse_grain_options(g, unused) || !read_semi_axes(g, &semi_axes)) {
        return false;
    }
    g->radius = vec3_largest(semi_axes);
    g->stretch = (vec3){1, 1, 1};
    g->shape_count = 1;
    builder_add_shape(g->builder, shape_sphere(g->radius));
    return true;
}

static double step(const impact *worst) {
    return hertz_step(worst, worst->form->radius);
}

static vec3 support(const shape *form, vec3 direction) {
    return vec3_scale(form->radius, direction);
}

static hull *display_hull(const shape *form) {
    return hull_of_support(form, support);
}

const scene_kind sphere_kind = {
    .keys = (const char *const[]){BODY_KEYS, "radius", PACKING_KEYS, NULL},
    .read = read_sphere,
    .read_many = read_spheres,
    .make_grains = make_spheres,
    .step = step,
    .holds = holds,
    .display_hull = display_hull,
    .smooth = true,
};
