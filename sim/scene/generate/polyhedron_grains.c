// Generated polyhedra: random hulls, or the hulls of the user's meshes.
#include "kernels/core/memory.h"
#include "sim/scene/generate/generator.h"

#include <stdlib.h>

typedef struct {
    vec3 semi_axes;
    double corners, irregularity, aspect, distinct;
} recipe;

// Corners on an ellipsoid, each moved a little along it so that no two grains' edges coincide.
static bool add_random_hull(generator *g, const recipe *r, int index, vec3 *points) {
    random_source source = generator_random(g, STREAM_SHAPE, index);
    // Stretched grains start out parallel, so their corners at least should differ.
    random_source turner = generator_random(g, STREAM_SHAPE, -1 - index);
    quat turn = r->aspect == 1 ? QUAT_IDENTITY : random_rotation(&turner);
    int corners = (int)r->corners;
    for (int c = 0; c < corners; c++) {
        vec3 way = vec3_add(corner_direction(c, corners), random_vec3(&source, r->irregularity));
        way = quat_rotate(turn, vec3_scale(1 / vec3_length(way), way));
        points[c] = vec3_times(g->stretch, vec3_times(r->semi_axes, way));
    }
    const char *why = NULL;
    shape *form = shape_polyhedron(points, corners, &why);
    if (!form) {
        return node_refuse(g->section, g->builder->error, "no grain can be made: %s", why);
    }
    builder_add_shape(g->builder, form);
    return true;
}

static bool read_recipe(const generator *g, recipe *r) {
    const builder *d = g->builder;
    return read_semi_axes(g, &r->semi_axes) &&
           read_setting(d, g->section, "corners", &r->corners) &&
           read_setting(d, g->section, "aspect", &r->aspect) &&
           read_setting(d, g->section, "distinct", &r->distinct) &&
           read_bounded(d, node_find(g->section, "irregularity"), 0, 0.5, &r->irregularity);
}

static bool make_random_hulls(generator *g) {
    recipe r = {.corners = 12, .irregularity = 0.01, .aspect = 1, .distinct = 20000};
    if (!read_recipe(g, &r)) {
        return false;
    }
    g->stretch = stretch_of(r.aspect);
    g->radius = vec3_largest(r.semi_axes);
    g->shape_count = (int)lesser(r.distinct, g->count);
    vec3 *points = allocate((size_t)r.corners, sizeof *points);
    bool ok = true;
    for (int i = 0; ok && i < g->shape_count; i++) {
        ok = add_random_hull(g, &r, i, points);
    }
    free(points);
    return ok;
}

bool read_grain_files(generator *g, const node *files,
                      shape *(*read)(builder *d, const node *file, double scale)) {
    static const char *const others[] = {"corners", "aspect", "distinct", "semi_axes",
                                         "irregularity"};
    builder *d = g->builder;
    for (size_t i = 0; i < sizeof others / sizeof *others; i++) {
        if (node_find(g->section, others[i]) || setting_requested(d, others[i])) {
            return node_refuse(files, d->error, "gives the grains their shape, so `%s` cannot",
                               others[i]);
        }
    }
    bool many = files->kind == NODE_LIST && files->count > 0;
    g->shape_count = many ? files->count : 1;
    const node *scales = node_find(g->section, "scale");
    bool own_scales = scales && scales->kind == NODE_LIST;
    if (own_scales && scales->count != g->shape_count) {
        return node_refuse(scales, d->error, "expected one number, or one for each file");
    }
    g->stretch = (vec3){1, 1, 1};
    for (int i = 0; i < g->shape_count; i++) {
        double scale = 1;
        if (!read_bounded(d, own_scales ? &scales->items[i] : scales, 1e-15, 1e15, &scale)) {
            return false;
        }
        shape *form = read(d, many ? &files->items[i] : files, scale);
        if (!form) {
            return false;
        }
        form->centroid = (vec3){0, 0, 0}; // wherever the scan lay
        g->radius = greater(g->radius, form->radius);
        builder_add_shape(d, form);
    }
    return true;
}

bool make_polyhedron_grains(generator *g) {
    const node *files = node_find(g->section, "file");
    return files ? read_grain_files(g, files, read_hull_file) : make_random_hulls(g);
}
