// The `bodies` of a scene file.
#include "sim/scene/kinds.h"
#include "support/files.h"

#include <stdlib.h>

char *path_beside(const char *file, const char *name) {
    char *folder = folder_of(file);
    char *path = name[0] == '/' ? formatted("%s", name) : formatted("%s/%s", folder, name);
    free(folder);
    return path;
}

bool read_shape_kind(const draft *d, const node *at, shape_kind *kind) {
    const char *names[SHAPE_KINDS + 1] = {0};
    for (int k = 0; k < SHAPE_KINDS; k++) {
        names[k] = shape_kind_name((shape_kind)k);
    }
    int choice = (int)*kind;
    if (!node_choice(at, names, &choice, d->error)) {
        return false;
    }
    if (!scene_kind_of((shape_kind)choice)) {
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

static const scene_kind *reader_of(const draft *d, const node *body) {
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
    return read_shape_kind(d, name, &kind) &&
                   node_check_keys(body, scene_kind_of(kind)->keys, d->error)
               ? scene_kind_of(kind)
               : NULL;
}

static bool read_body(draft *d, const node *at) {
    const scene_kind *reader = reader_of(d, at);
    if (!reader) {
        return false;
    }
    scene_body body = {.fixed = reader->always_fixed};
    material m = d->material;
    bool many = reader->read_many && node_find(at, "file");
    if ((!many && !reader->read(d, at, &body.shape)) ||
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
    return many ? reader->read_many(d, at, &body)
                : read_vec3(d, pivot, &draft_add_body(d, body, at)->pivot);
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
