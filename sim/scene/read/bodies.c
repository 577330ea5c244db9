// The `bodies` of a scene file.
#include "sim/scene/kinds.h"
#include "support/data_folder.h"
#include "support/files.h"

#include <stdlib.h>
#include <string.h>

char *path_beside(const char *file, const char *name) {
    char *folder = folder_of(file);
    char *path = name[0] == '/' ? formatted("%s", name) : formatted("%s/%s", folder, name);
    free(folder);
    char *elsewhere = name[0] == '/' || file_exists(path) ? NULL : data_folder_find(name);
    if (!elsewhere) {
        return path;
    }
    free(path);
    return elsewhere;
}

bool shape_of_named_file(builder *d, const char *kind, const node *file, double scale,
                         shape *(*read)(builder *d, const node *file, double scale),
                         int32_t *place) {
    const char *name = NULL;
    if (!node_text(file, &name, d->error)) {
        return false;
    }
    char *key = formatted("%a %s", scale, name);
    int *known = builder_known(d, kind, key, strlen(key));
    free(key);
    if (*known < 0) {
        shape *s = read(d, file, scale);
        *known = s ? builder_add_shape(d, s) : -1;
    }
    *place = *known;
    return *place >= 0;
}

bool read_shape_kind(const builder *d, const node *at, shape_kind *kind) {
    const char *names[SHAPE_KINDS + 1] = {0};
    for (int k = 0; k < SHAPE_KINDS; k++) {
        names[k] = shape_kind_name((shape_kind)k);
    }
    int choice = (int)*kind;
    if (!node_choice(at, names, &choice, d->error)) {
        return false;
    }
    *kind = (shape_kind)choice;
    return true;
}

static bool read_angle(const builder *d, const node *body, quat *orientation) {
    const node *misplaced = node_find(body, "orientation");
    double angle = 0;
    if (misplaced) {
        return node_refuse(misplaced, d->error, "in a scene of polygons, give `angle` in radians");
    }
    if (!node_number(node_find(body, "angle"), &angle, d->error)) {
        return false;
    }
    *orientation = (quat){cos(angle / 2), 0, 0, sin(angle / 2)};
    return true;
}

// In a section, the viewer looks along y.
static bool read_spin(const builder *d, const node *at, vec3 *spin) {
    if (d->space == SPACE_SOLID) {
        return read_vec3(d, at, spin);
    }
    if (d->space == SPACE_FLAT) {
        return read_bounded(d, at, -LARGEST_QUANTITY, LARGEST_QUANTITY, &spin->z);
    }
    double parts[3] = {0, 0, 0};
    bool ok = node_numbers(at, 3, parts, d->error);
    spin->z = 0 - parts[1];
    return ok;
}

static bool read_orientation(const builder *d, const node *body, quat *orientation) {
    if (d->space != SPACE_SOLID) {
        return read_angle(d, body, orientation);
    }
    if (node_find(body, "angle")) {
        return node_refuse(node_find(body, "angle"), d->error,
                           "is for scenes of polygons; give `orientation: [w, x, y, z]`");
    }
    const node *at = node_find(body, "orientation");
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

static const scene_kind *reader_of_model(const builder *d, const node *body) {
    static const char *const keys[] = {
        BODY_KEYS, "model", "scan", "scale", "diameter", "sphere_rolling_friction", NULL};
    static const scene_kind fitted = {.keys = keys};
    if (node_find(body, "shape") || d->space != SPACE_SOLID) {
        node_refuse(node_find(body, "model"), d->error, "%s",
                    d->space == SPACE_SOLID ? "chooses the shape, so give no `shape`"
                                            : "cannot be in a scene of polygons");
        return NULL;
    }
    return node_check_keys(body, keys, d->error) ? &fitted : NULL;
}

static const scene_kind *reader_of(const builder *d, const node *body) {
    const node *name = node_find(body, "shape");
    if (node_find(body, "model")) {
        return reader_of_model(d, body);
    }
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
    if (!read_shape_kind(d, name, &kind)) {
        return NULL;
    }
    if (kind != SHAPE_PLANE && (kind == SHAPE_POLYGON) != (d->space != SPACE_SOLID)) {
        node_refuse(name, d->error, "a %s cannot be in a scene of %s", shape_kind_name(kind),
                    d->space == SPACE_SOLID ? "solids, which has three dimensions"
                                            : "polygons, which has two dimensions");
        return NULL;
    }
    return node_check_keys(body, scene_kind_of(kind)->keys, d->error) ? scene_kind_of(kind) : NULL;
}

static bool read_body(builder *d, const node *at) {
    const scene_kind *reader = reader_of(d, at);
    if (!reader) {
        return false;
    }
    scene_body body = {.fixed = reader->always_fixed};
    material m = d->material;
    bool many = reader->read_many && node_find(at, "file");
    bool fitted = !reader->read;
    if ((!many && !fitted && !reader->read(d, at, &body.shape)) ||
        !read_vec3(d, node_find(at, "position"), &body.position) ||
        !read_orientation(d, at, &body.orientation) || (fitted && !read_model(d, at, &body)) ||
        !read_vec3(d, node_find(at, "velocity"), &body.velocity) ||
        !read_spin(d, node_find(at, "spin"), &body.spin) ||
        !node_flag(node_find(at, "fixed"), &body.fixed, d->error) ||
        !read_material(d, node_find(at, "material"), &m)) {
        return false;
    }
    if (reader->always_fixed && !body.fixed) {
        return node_refuse(node_find(at, "fixed"), d->error, "this shape is always fixed");
    }
    const node *pivot = node_find(at, "pivot");
    if (pivot && !body.fixed) {
        return node_refuse(pivot, d->error, "only a body with `fixed: true` turns about a pivot");
    }
    d->scene->has_packing |= many;
    body.material = builder_add_material(d, m);
    const node *stack = node_find(at, "stack");
    if (stack) {
        return many
                   ? node_refuse(stack, d->error, "needs one body to copy, and not a table of them")
                   : read_stack(d, at, body);
    }
    return many ? reader->read_many(d, at, &body)
                : read_vec3(d, pivot, &builder_add_body(d, body, at)->pivot);
}

bool read_bodies(builder *d, const node *list) {
    if (list && list->kind != NODE_LIST) {
        return node_refuse(list, d->error, "expected a list, with a dash before each body");
    }
    for (int i = 0; list && i < list->count; i++) {
        int first = d->scene->body_count;
        if (!read_body(d, &list->items[i]) || !read_body_process(d, &list->items[i], first)) {
            return false;
        }
    }
    return true;
}
