// Materials: the scene's own, those with names, a body's, and the table of pairs.
#include "kernels/law/restitution.h"
#include "sim/scene/builder.h"
#include "support/files.h"

#include <stdlib.h>
#include <strings.h>

// The table has the square of this many entries.
enum { MOST_NAMES = 1000 };

static bool read_young(const builder *d, const node *map, double *young) {
    const node *at = node_find(map, "young");
    if (at && at->kind == NODE_SCALAR && strcasecmp(at->text, "rigid") == 0) {
        *young = INFINITY;
        return true;
    }
    return read_from_file(d, map, "young", young);
}

static void keep_least_restitution(const builder *d, double *restitution) {
    if (*restitution >= 0 && *restitution < LEAST_RESTITUTION) {
        *restitution = LEAST_RESTITUTION;
        scene_warn(d->scene, "%s: a restitution below 0.01 is taken as 0.01", d->root->file);
    }
}

static bool read_constants(const builder *d, const node *map, material *m) {
    static const char *const keys[] = {"density",  "young",       "poisson",
                                       "friction", "restitution", "rolling_friction",
                                       "adhesion", NULL};
    bool ok = node_check_keys(map, keys, d->error) &&
              read_from_file(d, map, "density", &m->density) && read_young(d, map, &m->young) &&
              read_bounded(d, node_find(map, "poisson"), -0.99, 0.5, &m->poisson) &&
              read_from_file(d, map, "friction", &m->friction) &&
              read_from_file(d, map, "restitution", &m->restitution) &&
              read_from_file(d, map, "rolling_friction", &m->rolling_friction) &&
              read_from_file(d, map, "adhesion", &m->adhesion);
    keep_least_restitution(d, &m->restitution);
    return ok;
}

static bool read_options(const builder *d, material *m) {
    bool ok = read_from_request(d, "density", &m->density) &&
              read_from_request(d, "young", &m->young) &&
              read_from_request(d, "friction", &m->friction) &&
              read_from_request(d, "restitution", &m->restitution) &&
              read_from_request(d, "rolling_friction", &m->rolling_friction) &&
              read_from_request(d, "adhesion", &m->adhesion);
    keep_least_restitution(d, &m->restitution);
    return ok;
}

// From 1, in the order of `materials`.
bool read_material_name(const builder *d, const node *at, int *name) {
    const node *named = node_find(d->root, "materials");
    if (at->kind != NODE_SCALAR || !named) {
        return node_refuse(at, d->error, "expected the name of one of the scene's `materials`%s",
                           named ? "" : ", but it has none");
    }
    const char **names = (const char **)allocate((size_t)named->count + 1, sizeof *names);
    for (int k = 0; k < named->count; k++) {
        names[k] = named->items[k].key;
    }
    bool found = node_choice(at, names, name, d->error);
    free((void *)names);
    ++*name;
    return found;
}

const node *material_constants(const builder *d, const node *given) {
    return given && given->kind == NODE_SCALAR
               ? node_find(node_find(d->root, "materials"), given->text)
               : given;
}

bool read_material(builder *d, const node *given, material *m) {
    if (!given || given->kind != NODE_SCALAR) {
        return read_constants(d, given, m);
    }
    int name = 0;
    if (!read_material_name(d, given, &name)) {
        return false;
    }
    if (name == d->material.name) {
        *m = d->material; // with the options
        return true;
    }
    *m = d->unnamed;
    m->name = name;
    return read_constants(d, material_constants(d, given), m);
}

static bool read_pair(const builder *d, const node *entry) {
    static const char *const keys[] = {"between",          "friction", "restitution",
                                       "rolling_friction", "adhesion", NULL};
    const node *between = node_find(entry, "between");
    if (!node_check_keys(entry, keys, d->error)) {
        return false;
    }
    if (!between || between->kind != NODE_LIST || between->count != 2) {
        return node_refuse(between ? between : entry, d->error,
                           "a pair needs `between`, with the names of two materials");
    }
    int a = 0;
    int b = 0;
    material_rule rule = {.given = true, -1, -1, -1, -1};
    if (!read_material_name(d, &between->items[0], &a) ||
        !read_material_name(d, &between->items[1], &b) ||
        !read_from_file(d, entry, "friction", &rule.friction) ||
        !read_from_file(d, entry, "restitution", &rule.restitution) ||
        !read_from_file(d, entry, "rolling_friction", &rule.rolling_friction) ||
        !read_from_file(d, entry, "adhesion", &rule.adhesion)) {
        return false;
    }
    keep_least_restitution(d, &rule.restitution);
    scene *s = d->scene;
    int names = s->name_count + 1;
    if (s->rules[a * names + b].given) {
        return node_refuse(between, d->error, "these two materials have an entry already");
    }
    s->rules[a * names + b] = s->rules[b * names + a] = rule;
    return true;
}

static bool read_pairs(const builder *d, const node *list) {
    scene *s = d->scene;
    if (list && list->kind != NODE_LIST) {
        return node_refuse(list, d->error, "expected a list, with a dash before each pair");
    }
    if (!list || list->count == 0) {
        return true;
    }
    size_t names = (size_t)s->name_count + 1;
    s->rules = allocate(names * names, sizeof *s->rules);
    for (size_t k = 0; k < names * names; k++) {
        s->rules[k] = (material_rule){.given = false, -1, -1, -1, -1};
    }
    bool ok = true;
    for (int k = 0; ok && k < list->count; k++) {
        ok = read_pair(d, &list->items[k]);
    }
    return ok;
}

static bool read_names(const builder *d, const node *named) {
    scene *s = d->scene;
    if (named && (named->kind != NODE_MAP || named->count > MOST_NAMES)) {
        return node_refuse(named, d->error, "expected a map from up to %d names to materials",
                           MOST_NAMES);
    }
    s->names = (char **)allocate(named ? (size_t)named->count : 0, sizeof *s->names);
    for (int k = 0; named && k < named->count; k++) {
        material unused = d->unnamed;
        if (!read_constants(d, &named->items[k], &unused)) {
            return false;
        }
        s->names[s->name_count++] = formatted("%s", named->items[k].key);
    }
    return true;
}

bool read_scene_materials(builder *d) {
    const node *own = node_find(d->root, "material");
    bool by_name = own && own->kind == NODE_SCALAR;
    d->unnamed = (material){
        .density = 2500, .young = 1e7, .poisson = 0.3, .friction = 0.6, .restitution = 0.5};
    if ((!by_name && !read_constants(d, own, &d->unnamed)) || !read_options(d, &d->unnamed) ||
        !read_names(d, node_find(d->root, "materials"))) {
        return false;
    }
    material chosen = d->unnamed;
    if (by_name && !(read_material(d, own, &chosen) && read_options(d, &chosen))) {
        return false;
    }
    d->material = chosen;
    return read_pairs(d, node_find(d->root, "pairs"));
}
