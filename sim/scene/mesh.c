// Triangle meshes in scenes.
#include "kernels/shapes/mesh.h"

#include "kernels/core/memory.h"
#include "sim/scene/kinds.h"
#include "sim/scene/read/mesh_file.h"
#include "support/files.h"
#include "support/hash.h"

#include <stdlib.h>
#include <string.h>

// What a body asks of its triangles.
typedef struct {
    double scale;
    double margin; // negative for the default
    double moves;  // a number, so that the struct has no padding
} wishes;

bool read_soup_file(const builder *d, const node *file, const char **name, triangle_soup *soup) {
    if (!node_text(file, name, d->error)) {
        return false;
    }
    char *path = path_beside(file->file, *name);
    failure cause = {0};
    bool ok = mesh_file_read(path, soup, &cause);
    free(path);
    if (!ok) {
        node_refuse(file, d->error, "%s", cause.message);
    }
    return ok;
}

void warn_of_rounding(const builder *d, const char *name, double share) {
    if (share > 1e-5) {
        scene_warn(d->scene,
                   "%s lies far from its origin, and was read in single precision: its "
                   "vertices may be off by %.1g of its radius",
                   name, share);
    }
}

static bool refuse_massless(const builder *d, const node *at, const char *name, const mesh *m) {
    if (m->solid) {
        vec3 p = m->overlap.point;
        return node_refuse(at, d->error,
                           "%s has shells that overlap, or passes through itself, as at [%.6g, "
                           "%.6g, %.6g]. Its mass would be wrong for about %.3g%% of its volume. "
                           "Unite its parts into one surface, or give it `fixed: true`",
                           name, p.x, p.y, p.z, 100 * m->overlap.share);
    }
    if (m->rim_count > 0) {
        return node_refuse(at, d->error,
                           "%s encloses no volume: it is open along %d edges. Only a closed mesh "
                           "can move; close it, or give it `fixed: true`",
                           name, m->rim_count);
    }
    return node_refuse(at, d->error,
                       "%s encloses no volume: it is flat, or has no inside and outside. Only a "
                       "mesh with `fixed: true` may be so",
                       name);
}

static shape *shape_of_soup(const builder *d, const node *at, const char *name,
                            const triangle_soup *soup, wishes w) {
    const char *why = NULL;
    shape *unscaled = w.moves == 0 ? shape_mesh(soup, &why) : shape_moving_mesh(soup, &why);
    if (!unscaled) {
        node_refuse(at, d->error, "%s: %s", name, why);
        return NULL;
    }
    shape *s = NULL;
    const mesh *m = mesh_of(unscaled);
    if (w.moves == 0 || mesh_has_mass(m) || refuse_massless(d, at, name, m)) {
        s = shape_scaled(unscaled, w.scale);
        shape_set_margin(s, w.margin >= 0 ? w.margin : w.moves * MESH_MARGIN * mesh_of(s)->size);
    }
    shape_free(unscaled);
    return s;
}

static shape *shape_of_file(builder *d, const node *file, wishes w) {
    const char *name = NULL;
    triangle_soup soup;
    if (!read_soup_file(d, file, &name, &soup)) {
        return NULL;
    }
    shape *s = shape_of_soup(d, file, name, &soup, w);
    if (s) {
        warn_of_rounding(d, name, soup.rounding * w.scale / s->radius);
    }
    soup_free(&soup);
    return s;
}

shape *read_mesh_grain_file(builder *d, const node *file, double scale) {
    return shape_of_file(d, file, (wishes){scale, -1, 1});
}

static bool mesh_of_file(builder *d, const node *file, wishes w, int32_t *place) {
    const char *name = NULL;
    if (!node_text(file, &name, d->error)) {
        return false;
    }
    char *key = formatted("%a %a %a %s", w.scale, w.margin, w.moves, name);
    int *known = builder_known(d, "mesh file", key, strlen(key));
    free(key);
    if (*known < 0) {
        shape *s = shape_of_file(d, file, w);
        *known = s ? builder_add_shape(d, s) : -1;
    }
    *place = *known;
    return *place >= 0;
}

static bool read_triangle(const builder *d, const node *at, int point_count, int32_t triangle[3]) {
    if (at->kind != NODE_LIST || at->count != 3) {
        return node_refuse(at, d->error, "a triangle is three places in `vertices`, from 0");
    }
    for (int k = 0; k < 3; k++) {
        long place = 0;
        if (!node_integer(&at->items[k], 0, point_count - 1, &place, d->error)) {
            return false;
        }
        triangle[k] = (int32_t)place;
    }
    return true;
}

static bool read_soup(const builder *d, const node *vertices, const node *triangles,
                      triangle_soup *soup) {
    if (vertices->kind != NODE_LIST || vertices->count < 3) {
        return node_refuse(vertices, d->error, "expected three or more points, each [x, y, z]");
    }
    if (triangles->kind != NODE_LIST) {
        return node_refuse(triangles, d->error, "expected a list of triangles, each [i, j, k]");
    }
    *soup = (triangle_soup){allocate((size_t)vertices->count, sizeof *soup->points),
                            allocate((size_t)triangles->count, sizeof *soup->triangles),
                            vertices->count, triangles->count, 0};
    bool ok = true;
    for (int i = 0; ok && i < vertices->count; i++) {
        ok = read_vec3(d, &vertices->items[i], &soup->points[i]);
    }
    for (int t = 0; ok && t < triangles->count; t++) {
        ok = read_triangle(d, &triangles->items[t], vertices->count, soup->triangles[t]);
    }
    return ok;
}

static int *known_soup(builder *d, const triangle_soup *soup, wishes w) {
    size_t points = (size_t)soup->point_count * sizeof *soup->points;
    size_t triangles = (size_t)soup->triangle_count * sizeof *soup->triangles;
    char *key = allocate(sizeof w + sizeof points + points + triangles, 1);
    char *end = mempcpy(mempcpy(key, &w, sizeof w), &points, sizeof points);
    end = mempcpy(mempcpy(end, soup->points, points), soup->triangles, triangles);
    int *known = builder_known(d, "mesh", key, (size_t)(end - key));
    free(key);
    return known;
}

static bool mesh_of_lists(builder *d, const node *body, wishes w, int32_t *place) {
    const node *revolve = node_find(body, "revolve");
    const node *triangles = revolve ? revolve : node_find(body, "triangles");
    triangle_soup soup = {0};
    *place = -1;
    bool ok = revolve ? read_revolved(d, revolve, &soup)
                      : read_soup(d, node_find(body, "vertices"), triangles, &soup);
    if (ok && soup.points) {
        int *known = known_soup(d, &soup, w);
        shape *s = *known < 0 ? shape_of_soup(d, triangles, "the mesh", &soup, w) : NULL;
        *place = *known = s ? builder_add_shape(d, s) : *known;
    }
    soup_free(&soup);
    return *place >= 0;
}

static bool read_mesh(builder *d, const node *body, int32_t *place) {
    const node *vertices = node_find(body, "vertices");
    const node *triangles = node_find(body, "triangles");
    const node *file = node_find(body, "file");
    const node *revolve = node_find(body, "revolve");
    if (revolve && (file || vertices || triangles)) {
        return node_refuse(revolve, d->error,
                           "makes the mesh, so give no `file`, `vertices` or `triangles`");
    }
    if (!revolve && (file ? vertices || triangles : !vertices || !triangles)) {
        return node_refuse(body, d->error,
                           "a mesh needs either `file`, or `vertices` and `triangles`%s",
                           file ? ", not both" : "");
    }
    const node *margin = node_find(body, "margin");
    wishes w = {.scale = 1, .margin = -1};
    bool fixed = false;
    if (!read_bounded(d, node_find(body, "scale"), 1e-15, 1e15, &w.scale) ||
        !read_bounded(d, margin, 0, LARGEST_QUANTITY, &w.margin) ||
        !node_flag(node_find(body, "fixed"), &fixed, d->error)) {
        return false;
    }
    if (!fixed && w.margin == 0) {
        return node_refuse(margin, d->error,
                           "a moving mesh touches others by its margin, so that cannot be 0");
    }
    w.moves = !fixed;
    return file ? mesh_of_file(d, file, w, place) : mesh_of_lists(d, body, w, place);
}

static double step(const impact *worst) {
    double young = 2 / (1 / worst->own->young + 1 / worst->other->young);
    return 0.025 / sqrt(young * 2 * shape_equivalent_radius(worst->form) / (worst->mass / 2));
}

static uint64_t hash(uint64_t so_far, const shape *form) {
    const mesh *m = mesh_of(form);
    so_far = hash_bytes(so_far, m->vertices, (size_t)m->vertex_count * sizeof *m->vertices);
    for (int t = 0; t < m->triangle_count; t++) {
        so_far = hash_bytes(so_far, m->triangles[t].vertex, sizeof m->triangles[t].vertex);
    }
    return so_far;
}

static hull *display_hull(const shape *form) {
    return hull_of_points(mesh_of(form)->vertices, mesh_of(form)->vertex_count);
}

const scene_kind mesh_kind = {
    .keys = (const char *const[]){BODY_KEYS, "vertices", "triangles", "file", "revolve", "scale",
                                  "margin", NULL},
    .read = read_mesh,
    .make_grains = make_mesh_grains,
    .step = step,
    .hash = hash,
    .display_hull = display_hull,
};
