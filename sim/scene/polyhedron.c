// Polyhedra in scenes.
#include "kernels/core/memory.h"
#include "sim/scene/kinds.h"
#include "sim/scene/read/mesh_file.h"
#include "support/files.h"

#include <stdlib.h>
#include <string.h>

shape *read_hull_file(builder *d, const node *file, double scale) {
    const char *name = NULL;
    triangle_soup soup;
    if (!read_soup_file(d, file, &name, &soup)) {
        return NULL;
    }
    // Scaled afterwards, because rounded products would no longer be coplanar.
    const char *why = NULL;
    shape *unscaled = shape_polyhedron(soup.points, soup.point_count, &why);
    soup_free(&soup);
    if (!unscaled) {
        node_refuse(file, d->error, "%s: %s", name, why);
        return NULL;
    }
    warn_of_rounding(d, name, soup.rounding / unscaled->radius);
    shape *s = shape_scaled(unscaled, scale);
    shape_free(unscaled);
    return s;
}

static bool hull_of_vertices(builder *d, const node *list, double scale, int32_t *place) {
    if (list->kind != NODE_LIST) {
        return node_refuse(list, d->error, "expected a list of points, each [x, y, z]");
    }
    vec3 *points = allocate((size_t)list->count, sizeof *points);
    bool ok = true;
    for (int i = 0; ok && i < list->count; i++) {
        ok = read_vec3(d, &list->items[i], &points[i]);
        points[i] = vec3_scale(scale, points[i]);
    }
    if (ok) {
        int *known = builder_known(d, "hull", points, (size_t)list->count * sizeof *points);
        const char *why = NULL;
        shape *s = *known < 0 ? shape_polyhedron(points, list->count, &why) : NULL;
        *place = *known = s ? builder_add_shape(d, s) : *known;
        ok = *place >= 0 || node_refuse(list, d->error, "%s", why);
    }
    free(points);
    return ok;
}

static bool read_polyhedron(builder *d, const node *body, int32_t *place) {
    const node *vertices = node_find(body, "vertices");
    const node *file = node_find(body, "file");
    if (!vertices == !file) {
        return node_refuse(body, d->error, "a polyhedron needs either `vertices` or `file`%s",
                           file ? ", not both" : "");
    }
    double scale = 1;
    return read_bounded(d, node_find(body, "scale"), 1e-15, 1e15, &scale) &&
           (file ? shape_of_named_file(d, "hull file", file, scale, read_hull_file, place)
                 : hull_of_vertices(d, vertices, scale, place));
}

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

static double step(const impact *worst) {
    return overlap_step(worst, stiffness_per_modulus(worst->form));
}

static bool holds(const shape *form, vec3 point) {
    const hull *h = form->hull;
    bool inside = true;
    for (int f = 0; inside && f < h->face_count; f++) {
        inside = hull_height(h, f, point) < 0;
    }
    return inside;
}

const scene_kind polyhedron_kind = {
    .holds = holds,
    .keys = (const char *const[]){BODY_KEYS, "vertices", "file", "scale", NULL},
    .read = read_polyhedron,
    .make_grains = make_polyhedron_grains,
    .step = step,
};
