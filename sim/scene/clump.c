// Clumps in scenes.
#include "sim/scene/clump.h"

#include "sim/scene/kinds.h"
#include "support/hash.h"

#include <stdlib.h>

shape *clump_of_spheres(const builder *d, const node *at, const clump_sphere *spheres, int count,
                        double scale) {
    const char *why = NULL;
    shape *unscaled = shape_clump(spheres, count, &why);
    if (!unscaled) {
        node_refuse(at, d->error, "%s", why);
        return NULL;
    }
    shape *s = shape_scaled(unscaled, scale);
    shape_free(unscaled);
    return s;
}

static bool read_listed_sphere(const builder *d, const node *at, clump_sphere *sphere) {
    double parts[4];
    if (at->kind != NODE_LIST || at->count != 4) {
        return node_refuse(at, d->error, "each sphere is [x, y, z, radius]");
    }
    if (!node_numbers(at, 4, parts, d->error)) {
        return false;
    }
    *sphere = (clump_sphere){{parts[0], parts[1], parts[2]}, parts[3]};
    return parts[3] > 0 || node_refuse(at, d->error, "a sphere's radius must be greater than 0");
}

static bool clump_of_list(builder *d, const node *list, double scale, int32_t *place) {
    if (list->kind != NODE_LIST) {
        return node_refuse(list, d->error, "expected a list of spheres, each [x, y, z, radius]");
    }
    // One more holds the scale, so that the array tells this clump from every other.
    size_t count = (size_t)list->count;
    clump_sphere *spheres = allocate(count + 1, sizeof *spheres);
    spheres[count].radius = scale;
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        ok = read_listed_sphere(d, &list->items[i], &spheres[i]);
    }
    if (ok) {
        int *known = builder_known(d, "clump", spheres, (count + 1) * sizeof *spheres);
        shape *s = *known < 0 ? clump_of_spheres(d, list, spheres, list->count, scale) : NULL;
        *place = *known = s ? builder_add_shape(d, s) : *known;
        ok = *place >= 0;
    }
    free(spheres);
    return ok;
}

static bool read_clump(builder *d, const node *body, int32_t *place) {
    const node *spheres = node_find(body, "spheres");
    const node *file = node_find(body, "file");
    if (!spheres == !file) {
        return node_refuse(body, d->error, "a clump needs either `spheres` or `file`%s",
                           file ? ", not both" : "");
    }
    double scale = 1;
    return read_bounded(d, node_find(body, "scale"), 1e-15, 1e15, &scale) &&
           (file ? shape_of_named_file(d, "clump file", file, scale, read_clump_file, place)
                 : clump_of_list(d, spheres, scale, place));
}

// A blow on an outer sphere also turns the clump, and so meets less than its whole mass.
static double step(const impact *worst) {
    const shape *form = worst->form;
    const clump *c = clump_of(form);
    double least_moment = lesser(form->inertia.x, lesser(form->inertia.y, form->inertia.z));
    impact glancing = *worst;
    glancing.mass /= 1 + form->volume * c->farthest_centre * c->farthest_centre / least_moment;
    return hertz_step(&glancing, c->greatest_radius);
}

static bool holds(const shape *form, vec3 point) {
    const clump *c = clump_of(form);
    bool inside = false;
    for (int i = 0; !inside && i < c->count; i++) {
        inside = vec3_length(vec3_sub(point, c->spheres[i].centre)) < c->spheres[i].radius;
    }
    return inside;
}

static uint64_t hash(uint64_t so_far, const shape *form) {
    const clump *c = clump_of(form);
    return hash_bytes(so_far, c->spheres, (size_t)c->count * sizeof *c->spheres);
}

static vec3 support(const shape *form, vec3 direction) {
    const clump *c = clump_of(form);
    vec3 farthest = vec3_scale(-2 * form->radius, direction);
    for (int i = 0; i < c->count; i++) {
        vec3 point = vec3_add_scaled(c->spheres[i].centre, c->spheres[i].radius, direction);
        farthest = vec3_dot(point, direction) > vec3_dot(farthest, direction) ? point : farthest;
    }
    return farthest;
}

static hull *display_hull(const shape *form) {
    return hull_of_support(form, support);
}

const scene_kind clump_kind = {
    .keys = (const char *const[]){BODY_KEYS, "spheres", "file", "scale", NULL},
    .read = read_clump,
    .make_grains = make_clump_grains,
    .step = step,
    .holds = holds,
    .hash = hash,
    .display_hull = display_hull,
    .smooth = true,
};
