// A body of a scene file that stands for all the spheres of a packing.
#include "kernels/core/memory.h"
#include "sim/scene/packing_columns.h"
#include "sim/scene/packing_file.h"
#include "sim/scene/sphere.h"
#include "support/string_list.h"
#include "support/text.h"

#include <stdlib.h>

// What the scene file says about the spheres of one type, or about the others.
typedef struct {
    double type;
    double radius; // NAN to take the file's
    int32_t material;
} sphere_type;

typedef struct {
    draft *draft;
    const node *body;
    const scene_body *whole;
    char *path;
    double scale;
    sphere_type *types; // the first is for the others
    int type_count;
} source;

static bool read_type(source *s, const node *at) {
    static const char *const keys[] = {"radius", "material", NULL};
    draft *d = s->draft;
    sphere_type *type = &s->types[s->type_count++];
    *type = s->types[0];
    material m = d->scene->materials[type->material];
    if (!text_to_number(at->key, &type->type)) {
        return node_refuse(at, d->error, "expected the number of a type");
    }
    if (!node_check_keys(at, keys, d->error) ||
        !read_positive(d, node_find(at, "radius"), &type->radius) ||
        !read_material(d, node_find(at, "material"), false, &m)) {
        return false;
    }
    type->material = draft_add_material(d, m);
    return true;
}

static bool read_types(source *s) {
    const node *map = node_find(s->body, "types");
    s->types = allocate(map ? (size_t)map->count + 1 : 1, sizeof *s->types);
    s->types[s->type_count++] = (sphere_type){NAN, NAN, s->whole->material};
    if (map && map->kind != NODE_MAP) {
        return node_refuse(map, s->draft->error, "expected a map such as {1: {radius: 0.002}}");
    }
    bool ok = read_positive(s->draft, node_find(s->body, "radius"), &s->types[0].radius);
    for (int i = 0; ok && map && i < map->count; i++) {
        ok = read_type(s, &map->items[i]);
    }
    return ok;
}

static bool read_columns(const source *s, string_list *names) {
    const node *list = node_find(s->body, "columns");
    for (int i = 0; list && list->kind == NODE_LIST && i < list->count; i++) {
        const char *name = NULL;
        if (!node_text(&list->items[i], &name, s->draft->error)) {
            return false;
        }
        string_list_add(names, "%s", name);
    }
    return !list || columns_give_positions(string_list_view(names), names->count) ||
           node_refuse(list, s->draft->error, "expected a list such as [x, y, z, radius]");
}

static const sphere_type *type_of(const source *s, const packed_sphere *sphere) {
    for (int i = 1; i < s->type_count; i++) {
        if (s->types[i].type == sphere->type) {
            return &s->types[i];
        }
    }
    return s->types;
}

static bool check_sphere(const source *s, const packed_sphere *sphere, double radius) {
    const char *fault = NULL;
    if (isnan(radius)) {
        fault = "has no radius: give a column `radius` or `diameter`, or `radius` in the scene";
    } else if (!(radius >= 1 / LARGEST_QUANTITY)) {
        fault = "must have a radius greater than 0";
    } else if (!(radius + s->scale * vec3_length(sphere->position) + vec3_length(sphere->spin) +
                     s->scale * vec3_length(sphere->velocity) <=
                 LARGEST_QUANTITY)) {
        fault = "has a value beyond 1e30";
    } else if (s->type_count > 1 && isnan(sphere->type)) {
        fault = "has no column `type`, which `types` needs";
    }
    return !fault || node_refuse(node_find(s->body, "file"), s->draft->error,
                                 "%s:%d: the sphere %s", s->path, sphere->line, fault);
}

static bool add_sphere(const source *s, const packed_sphere *sphere, bool *mass_differs) {
    draft *d = s->draft;
    const sphere_type *type = type_of(s, sphere);
    double radius = isnan(type->radius) ? s->scale * sphere->radius : type->radius;
    if (!check_sphere(s, sphere, radius)) {
        return false;
    }
    scene_body body = *s->whole;
    quat turn = body.orientation;
    body.shape = sphere_of_radius(d, radius);
    body.material = type->material;
    body.position = vec3_add_scaled(body.position, s->scale, quat_rotate(turn, sphere->position));
    if (!body.fixed) {
        body.velocity =
            vec3_add_scaled(body.velocity, s->scale, quat_rotate(turn, sphere->velocity));
        body.spin = vec3_add(body.spin, quat_rotate(turn, sphere->spin));
    }
    double mass = d->scene->materials[body.material].density * d->scene->shapes[body.shape]->volume;
    *mass_differs |= fabs(sphere->mass / mass - 1) > 0.01;
    return read_vec3(d, node_find(s->body, "pivot"), &draft_add_body(d, body, s->body)->pivot);
}

static bool add_spheres(const source *s, const packing *found, const char *name) {
    scene *target = s->draft->scene;
    bool mass_differs = false;
    for (int i = 0; i < found->count; i++) {
        if (!add_sphere(s, &found->spheres[i], &mass_differs)) {
            return false;
        }
    }
    if (mass_differs) {
        scene_warn(target, "%s: its masses are not those of the scene's `density`, which counts",
                   name);
    }
    if (found->snapshots > 1) {
        scene_warn(target, "%s has %d snapshots, of which the last is taken", name,
                   found->snapshots);
    }
    for (int axis = 0; axis < 3; axis++) {
        if (found->periodic[axis] && !target->periodic[axis]) {
            scene_warn(target, "%s is periodic along %c, but the scene is not: see `periodic`",
                       name, 'x' + axis);
        }
    }
    return true;
}

bool read_sphere_file(draft *d, const node *body, const scene_body *whole) {
    const node *file = node_find(body, "file");
    const char *name = NULL;
    if (!node_text(file, &name, d->error)) {
        return false;
    }
    source s = {d, body, whole, path_beside(file->file, name), .scale = 1};
    string_list columns = {0};
    packing found = {0};
    failure cause = {0};
    bool ok =
        read_bounded(d, node_find(body, "scale"), 1e-15, 1e15, &s.scale) && read_types(&s) &&
        read_columns(&s, &columns) &&
        (packing_read(s.path, columns.count ? string_list_view(&columns) : NULL, &found, &cause) ||
         node_refuse(file, d->error, "%s", cause.message)) &&
        add_spheres(&s, &found, name);
    string_list_free(&columns);
    free(found.spheres);
    free(s.types);
    free(s.path);
    return ok;
}
