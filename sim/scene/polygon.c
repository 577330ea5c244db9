// Polygons in scenes.
#include "kernels/shapes/polygon.h"

#include "kernels/core/memory.h"
#include "sim/scene/kinds.h"
#include "support/hash.h"

#include <stdlib.h>

static bool read_polygon(builder *d, const node *body, int32_t *place) {
    const node *list = node_find(body, "vertices");
    double scale = 1;
    if (!list || list->kind != NODE_LIST) {
        return node_refuse(list ? list : body, d->error,
                           "a polygon needs `vertices`, a list of points, each [x, y]");
    }
    vec2 *points = allocate((size_t)list->count, sizeof *points);
    bool ok = read_bounded(d, node_find(body, "scale"), 1e-15, 1e15, &scale);
    for (int i = 0; ok && i < list->count; i++) {
        double xy[2] = {0, 0};
        ok = node_numbers(&list->items[i], 2, xy, d->error);
        points[i] = (vec2){scale * xy[0], scale * xy[1]};
    }
    if (ok) {
        int *known = builder_known(d, "polygon", points, (size_t)list->count * sizeof *points);
        const char *why = NULL;
        shape *s = *known < 0 ? shape_polygon(points, list->count, &why) : NULL;
        *place = *known = s ? builder_add_shape(d, s) : *known;
        ok = *place >= 0 || node_refuse(list, d->error, "%s", why);
    }
    free(points);
    return ok;
}

// The corners slide along an ellipse, by up to `irregularity` of their spacing, so each stays one.
static bool add_grain_shape(generator *g, int index, vec2 semi_axes, int corners,
                            double irregularity) {
    random_source source = generator_random(g, STREAM_SHAPE, index);
    vec2 *points = allocate((size_t)corners, sizeof *points);
    for (int c = 0; c < corners; c++) {
        double place = c + 0.5 + random_between(&source, -irregularity, irregularity);
        double angle = 2 * M_PI * place / corners;
        points[c] = (vec2){semi_axes.x * cos(angle), semi_axes.y * sin(angle)};
    }
    const char *why = NULL;
    shape *s = shape_polygon(points, corners, &why);
    free(points);
    if (!s) {
        return node_refuse(g->section, g->builder->error, "these grains are unusable: %s", why);
    }
    builder_add_shape(g->builder, s);
    return true;
}

static bool make_polygon_grains(generator *g) {
    const builder *d = g->builder;
    vec3 given;
    double corners = 8;
    double aspect = 1;
    double irregularity = 0.2;
    if (!refuse_grain_options(g, (const char *const[]){"file", NULL}) ||
        !read_semi_axes(g, &given) || !read_setting(d, g->section, "corners", &corners) ||
        !read_setting(d, g->section, "aspect", &aspect) ||
        !read_bounded(d, node_find(g->section, "irregularity"), 0, 0.45, &irregularity)) {
        return false;
    }
    double distinct = lesser(1000, floor(1e6 / corners));
    if (!read_setting(d, g->section, "distinct", &distinct)) {
        return false;
    }
    vec2 semi_axes = {given.x * sqrt(aspect), given.y / sqrt(aspect)};
    g->stretch = (vec3){1, 1, 1};
    g->radius = greater(semi_axes.x, semi_axes.y);
    g->shape_count = (int)lesser(distinct, g->count);
    for (int i = 0; i < g->shape_count; i++) {
        if (!add_grain_shape(g, i, semi_axes, (int)corners, irregularity)) {
            return false;
        }
    }
    return true;
}

// Edge on with a like body, |S| / L is the edge's length over twice its distance. A contact of
// nearly round polygons spans many edges, and is taken to be half a radius long.
static double step(const impact *worst) {
    const polygon *p = polygon_of(worst->form);
    double least_arm = 0.1 * shape_equivalent_radius(worst->form);
    double most = 0.25;
    for (int i = 0; i < p->count; i++) {
        most =
            greater(most, vec2_length(polygon_edge(p, i)) / (2 * greater(p->offset[i], least_arm)));
    }
    return overlap_step(worst, most);
}

static uint64_t hash_corners(uint64_t hash, const shape *form) {
    const polygon *p = polygon_of(form);
    size_t size = (size_t)p->count * sizeof(double);
    return hash_bytes(hash_bytes(hash, p->x, size), p->y, size);
}

// A pyramid, of which the viewer sees only the base.
static hull *display_hull(const shape *form) {
    const polygon *p = polygon_of(form);
    int count = p->count < 64 ? p->count : 64;
    vec3 points[65] = {{0, 0, -form->radius}};
    for (int i = 0; i < count; i++) {
        points[i + 1] = vec3_of(polygon_corner(p, (int)((int64_t)i * p->count / count)));
    }
    return hull_of_points(points, count + 1);
}

static bool holds(const shape *form, vec3 point) {
    const polygon *p = polygon_of(form);
    bool inside = true;
    for (int f = 0; inside && f < p->count; f++) {
        inside = polygon_height(p, f, (vec2){point.x, point.y}) < 0;
    }
    return inside;
}

const scene_kind polygon_kind = {
    .holds = holds,
    .keys = (const char *const[]){BODY_KEYS, "vertices", "scale", NULL},
    .read = read_polygon,
    .make_grains = make_polygon_grains,
    .step = step,
    .hash = hash_corners,
    .display_hull = display_hull,
};
