// Generated mesh grains: dented ellipsoids, or the user's meshes.
#include "kernels/core/memory.h"
#include "sim/scene/kinds.h"
#include "sim/scene/read/mesh_file.h"

#include <stdlib.h>

enum { DENTS = 6 };

typedef struct {
    vec3 semi_axes;
    double triangles, concavity, aspect, distinct;
} recipe;

triangle_soup tile_sphere(int triangles) {
    int corners = triangles / 2 + 2;
    triangle_soup soup = {allocate((size_t)corners, sizeof *soup.points),
                          allocate((size_t)triangles, sizeof *soup.triangles), corners, 0, 0};
    for (int c = 0; c < corners; c++) {
        soup.points[c] = corner_direction(c, corners);
    }
    hull *h = hull_of_points(soup.points, corners);
    for (int v = 0; v < h->vertex_count; v++) {
        soup.points[v] = hull_vertex(h, v);
    }
    for (int f = 0; f < h->face_count; f++) {
        const int32_t *corner = h->corner_vertex + h->face_start[f];
        for (int i = 2; i < h->face_start[f + 1] - h->face_start[f]; i++) {
            int32_t *triangle = soup.triangles[soup.triangle_count++];
            triangle[0] = corner[0];
            triangle[1] = corner[i - 1];
            triangle[2] = corner[i];
        }
    }
    free(h);
    return soup;
}

// Every grain has the sphere's triangles, turned at random. The dents do not depend on the number
// of triangles, so finer grains have the same shapes.
static shape *dented_grain(const generator *g, const recipe *r, const triangle_soup *sphere,
                           int index, const char **why) {
    random_source source = generator_random(g, STREAM_SHAPE, index);
    quat turn = random_rotation(&source);
    vec3 dents[DENTS];
    for (int k = 0; k < DENTS; k++) {
        dents[k] = quat_rotate(random_rotation(&source), (vec3){0, 0, 1});
    }
    triangle_soup soup = *sphere;
    soup.points = allocate((size_t)soup.point_count, sizeof *soup.points);
    for (int v = 0; v < soup.point_count; v++) {
        vec3 way = quat_rotate(turn, sphere->points[v]);
        double nearest = -1;
        for (int k = 0; k < DENTS; k++) {
            nearest = greater(nearest, vec3_dot(way, dents[k]));
        }
        way = vec3_scale(1 - r->concavity * exp(10 * (nearest - 1)), way);
        soup.points[v] = vec3_times(g->stretch, vec3_times(r->semi_axes, way));
    }
    shape *form = shape_mesh(&soup, why);
    free(soup.points);
    return form;
}

static bool read_recipe(const generator *g, recipe *r) {
    static const char *const unused[] = {"corners", "irregularity", NULL};
    const builder *d = g->builder;
    return refuse_grain_options(g, unused) && read_semi_axes(g, &r->semi_axes) &&
           read_setting(d, g->section, "triangles", &r->triangles) &&
           (fmod(r->triangles, 2) == 0 ||
            node_refuse(g->section, d->error,
                        "`triangles` must be even, as it is on any closed surface, but is %g",
                        r->triangles)) &&
           read_setting(d, g->section, "concavity", &r->concavity) &&
           read_setting(d, g->section, "aspect", &r->aspect) &&
           read_setting(d, g->section, "distinct", &r->distinct);
}

static bool make_dented_grains(generator *g) {
    recipe r = {.triangles = 320, .concavity = 0.4, .aspect = 1, .distinct = 256};
    if (!read_recipe(g, &r)) {
        return false;
    }
    g->stretch = stretch_of(r.aspect);
    g->radius = vec3_largest(r.semi_axes);
    g->shape_count = (int)lesser(r.distinct, g->count);
    triangle_soup sphere = tile_sphere((int)r.triangles);
    bool ok = true;
    for (int i = 0; ok && i < g->shape_count; i++) {
        const char *why = "it is flat";
        shape *form = dented_grain(g, &r, &sphere, i, &why);
        if (form) {
            builder_add_shape(g->builder, form);
        }
        ok = (form && mesh_of(form)->solid) ||
             node_refuse(g->section, g->builder->error, "no grain can be made: %s", why);
    }
    soup_free(&sphere);
    return ok;
}

bool make_mesh_grains(generator *g) {
    static const char *const not_for_files[] = {"triangles", "concavity", NULL};
    const node *files = node_find(g->section, "file");
    double margin = 0;
    if (!read_setting(g->builder, g->section, "margin", &margin) ||
        !(files ? refuse_grain_options(g, not_for_files) &&
                      read_grain_files(g, files, read_mesh_grain_file)
                : make_dented_grains(g))) {
        return false;
    }
    // Grains are placed so that not even their margins touch.
    double widest = 0;
    for (int i = 0; i < g->shape_count; i++) {
        shape *form = g->builder->scene->shapes[g->first_shape + i];
        shape_set_margin(form, margin > 0 ? margin : MESH_MARGIN * mesh_of(form)->size);
        widest = greater(widest, mesh_of(form)->margin);
    }
    g->radius += widest / lesser(g->stretch.x, g->stretch.y);
    return true;
}
