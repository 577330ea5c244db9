// The `bodies` of a scene file.
#include "kernels/core/memory.h"
#include "sim/scene/draft.h"
#include "sim/scene/mesh_file.h"
#include "support/files.h"

#include <stdlib.h>
#include <string.h>

#define BODY_KEYS                                                                                  \
    "shape", "position", "orientation", "velocity", "spin", "material", "fixed", "pivot"

// How one kind of shape is given. `read` sets its place in the scene's list.
typedef struct {
    const char *const *keys;
    bool (*read)(draft *d, const node *body, int32_t *place);
    bool always_fixed;
} shape_reader;

static char *path_beside(const char *file, const char *name) {
    char *folder = folder_of(file);
    char *path = name[0] == '/' ? formatted("%s", name) : formatted("%s/%s", folder, name);
    free(folder);
    return path;
}

shape *read_hull_file(draft *d, const node *file, double scale) {
    const char *name = NULL;
    if (!node_text(file, &name, d->error)) {
        return NULL;
    }
    char *path = path_beside(file->file, name);
    failure cause = {0};
    int count = 0;
    double rounding = 0;
    vec3 *points = mesh_file_vertices(path, &count, &rounding, &cause);
    free(path);
    if (!points) {
        node_refuse(file, d->error, "%s", cause.message);
        return NULL;
    }
    // Scaled afterwards, because rounded products would no longer be coplanar.
    const char *why = NULL;
    shape *unscaled = shape_polyhedron(points, count, &why);
    free(points);
    if (!unscaled) {
        node_refuse(file, d->error, "%s: %s", name, why);
        return NULL;
    }
    if (rounding > 1e-5 * unscaled->radius) {
        scene_warn(d->scene,
                   "%s lies far from its origin, and was read in single precision: its "
                   "vertices may be off by %.1g of its radius",
                   name, rounding / unscaled->radius);
    }
    shape *s = shape_scaled(unscaled, scale);
    shape_free(unscaled);
    return s;
}

static bool hull_of_file(draft *d, const node *file, double scale, int32_t *place) {
    const char *name = NULL;
    if (!node_text(file, &name, d->error)) {
        return false;
    }
    char *key = formatted("%a %s", scale, name);
    int *known = draft_known(d, "hull file", key, strlen(key));
    free(key);
    if (*known < 0) {
        shape *s = read_hull_file(d, file, scale);
        *known = s ? draft_add_shape(d, s) : -1;
    }
    *place = *known;
    return *place >= 0;
}

static bool hull_of_vertices(draft *d, const node *list, double scale, int32_t *place) {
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
        int *known = draft_known(d, "hull", points, (size_t)list->count * sizeof *points);
        const char *why = NULL;
        shape *s = *known < 0 ? shape_polyhedron(points, list->count, &why) : NULL;
        *place = *known = s ? draft_add_shape(d, s) : *known;
        ok = *place >= 0 || node_refuse(list, d->error, "%s", why);
    }
    free(points);
    return ok;
}

static bool read_polyhedron(draft *d, const node *body, int32_t *place) {
    const node *vertices = node_find(body, "vertices");
    const node *file = node_find(body, "file");
    if (!vertices == !file) {
        return node_refuse(body, d->error, "a polyhedron needs either `vertices` or `file`%s",
                           file ? ", not both" : "");
    }
    double scale = 1;
    return read_bounded(d, node_find(body, "scale"), 1e-15, 1e15, &scale) &&
           (file ? hull_of_file(d, file, scale, place)
                 : hull_of_vertices(d, vertices, scale, place));
}

static bool read_plane(draft *d, const node *body, int32_t *place) {
    const node *at = node_find(body, "normal");
    vec3 normal = {0, 0, 0};
    if (!at) {
        return node_refuse(body, d->error, "a plane needs a `normal`");
    }
    if (!read_vec3(d, at, &normal)) {
        return false;
    }
    if (vec3_length(normal) == 0) {
        return node_refuse(at, d->error, "must not be zero");
    }
    *place = draft_add_shape(d, shape_plane(normal));
    return true;
}

static const char *const polyhedron_keys[] = {BODY_KEYS, "vertices", "file", "scale", NULL};
static const char *const plane_keys[] = {BODY_KEYS, "normal", NULL};

static const shape_reader readers[SHAPE_KINDS] = {
    [SHAPE_POLYHEDRON] = {polyhedron_keys, read_polyhedron, false},
    [SHAPE_PLANE] = {plane_keys, read_plane, true},
};

bool read_shape_kind(const draft *d, const node *at, shape_kind *kind) {
    const char *names[SHAPE_KINDS + 1] = {0};
    for (int k = 0; k < SHAPE_KINDS; k++) {
        names[k] = shape_kind_name((shape_kind)k);
    }
    int choice = (int)*kind;
    if (!node_choice(at, names, &choice, d->error)) {
        return false;
    }
    if (!readers[choice].read) {
        return node_refuse(at, d->error, "the shape '%s' is not supported yet", names[choice]);
    }
    *kind = (shape_kind)choice;
    return true;
}

static bool read_orientation(const draft *d, const node *at, quat *orientation) {
    double parts[4] = {1, 0, 0, 0};
    if (!node_numbers(at, 4, parts, d->error)) {
        return false;
    }
    quat q = {parts[0], parts[1], parts[2], parts[3]};
    if (!isnormal(quat_dot(q, q))) {
        return node_refuse(at, d->error, "is no rotation: expected a unit quaternion [w, x, y, z]");
    }
    *orientation = quat_normalised(q);
    return true;
}

static const shape_reader *reader_of(const draft *d, const node *body) {
    const node *name = node_find(body, "shape");
    if (!name) {
        // A misspelt `shape` is the likeliest cause.
        for (int i = 0; body->kind == NODE_MAP && i < body->count; i++) {
            if (nearest_name(body->items[i].key, (const char *const[]){"shape", NULL})) {
                node_refuse(&body->items[i], d->error, "unknown key; did you mean 'shape'?");
                return NULL;
            }
        }
        node_refuse(body, d->error, "a body is a map with a `shape`, such as polyhedron or plane");
        return NULL;
    }
    shape_kind kind = SHAPE_POLYHEDRON;
    return read_shape_kind(d, name, &kind) && node_check_keys(body, readers[kind].keys, d->error)
               ? &readers[kind]
               : NULL;
}

static bool read_body(draft *d, const node *at) {
    const shape_reader *reader = reader_of(d, at);
    if (!reader) {
        return false;
    }
    scene_body body = {.fixed = reader->always_fixed};
    material m = d->material;
    if (!reader->read(d, at, &body.shape) ||
        !read_vec3(d, node_find(at, "position"), &body.position) ||
        !read_orientation(d, node_find(at, "orientation"), &body.orientation) ||
        !read_vec3(d, node_find(at, "velocity"), &body.velocity) ||
        !read_vec3(d, node_find(at, "spin"), &body.spin) ||
        !node_flag(node_find(at, "fixed"), &body.fixed, d->error) ||
        !read_material(d, node_find(at, "material"), false, &m)) {
        return false;
    }
    if (reader->always_fixed && !body.fixed) {
        return node_refuse(node_find(at, "fixed"), d->error, "this shape is always fixed");
    }
    const node *pivot = node_find(at, "pivot");
    if (pivot && !body.fixed) {
        return node_refuse(pivot, d->error, "only a body with `fixed: true` turns about a pivot");
    }
    body.material = draft_add_material(d, m);
    return read_vec3(d, pivot, &draft_add_body(d, body, at)->pivot);
}

bool read_bodies(draft *d, const node *list) {
    if (list && list->kind != NODE_LIST) {
        return node_refuse(list, d->error, "expected a list, with a dash before each body");
    }
    for (int i = 0; list && i < list->count; i++) {
        if (!read_body(d, &list->items[i])) {
            return false;
        }
    }
    return true;
}
