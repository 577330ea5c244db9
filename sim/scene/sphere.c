// Spheres in scenes.
#include "kernels/shapes/sphere.h"

#include "sim/scene/kinds.h"
#include "sim/scene/sphere.h"

int32_t sphere_of_radius(draft *d, double radius) {
    int *known = draft_known(d, "sphere", &radius, sizeof radius);
    if (*known < 0) {
        *known = draft_add_shape(d, shape_sphere(radius));
    }
    return *known;
}

static bool read_sphere(draft *d, const node *body, int32_t *place) {
    const node *at = node_find(body, "radius");
    double radius = 0;
    for (const char *const *key = (const char *const[]){"scale", "columns", "types", NULL}; *key;
         key++) {
        if (node_find(body, *key)) {
            return node_refuse(node_find(body, *key), d->error, "goes with `file`");
        }
    }
    if (!at) {
        return node_refuse(body, d->error, "a sphere needs a `radius`, or a `file` of many");
    }
    if (!read_bounded(d, at, 1e-30, LARGEST_QUANTITY, &radius)) {
        return false;
    }
    *place = sphere_of_radius(d, radius);
    return true;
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
    draft_add_shape(g->draft, shape_sphere(g->radius));
    return true;
}

static double step(const impact *worst) {
    return hertz_step(worst, worst->form->radius);
}

static vec3 support(const shape *form, vec3 direction) {
    return vec3_scale(form->radius, direction);
}

static hull *likeness(const shape *form) {
    return hull_of_support(form, support);
}

const scene_kind sphere_kind = {
    .keys = (const char *const[]){BODY_KEYS, "radius", "file", "scale", "columns", "types", NULL},
    .read = read_sphere,
    .read_many = read_sphere_file,
    .meets = 1U << SHAPE_MESH,
    .make_grains = make_spheres,
    .step = step,
    .likeness = likeness,
    .smooth = true,
};
