#include "sim/scene/read/grain_types.h"

#include "kernels/core/memory.h"
#include "kernels/law/restitution.h"
#include "support/text.h"

// From GRAIN_DENSITY on.
static const struct {
    const char *name;
    double least, most;
} constants[MATERIAL_CONSTANTS] = {
    {"density", 1 / LARGEST_QUANTITY, LARGEST_QUANTITY},
    {"young", 1 / LARGEST_QUANTITY, LARGEST_QUANTITY},
    {"poisson", -0.99, 0.5},
    {"friction", 0, 1e6},
    {"restitution", LEAST_RESTITUTION, 1},
};

static void note_stated(const builder *d, const node *owner, grain_type *type) {
    const node *stated = material_constants(d, node_find(owner, "material"));
    for (int k = 0; k < MATERIAL_CONSTANTS; k++) {
        type->stated[k] |= node_find(stated, constants[k].name) != NULL;
    }
}

static bool read_size(const builder *d, const node *owner, const packed_kind *kind,
                      vec3 *semi_axes) {
    const node *at = node_find(owner, kind->size_key);
    if (!at || kind->round) {
        bool ok = read_positive(d, at, &semi_axes->x);
        semi_axes->y = at ? semi_axes->x : semi_axes->y;
        semi_axes->z = at ? semi_axes->x : semi_axes->z;
        return ok;
    }
    return read_vec3(d, at, semi_axes) &&
           ((semi_axes->x > 0 && semi_axes->y > 0 && semi_axes->z > 0) ||
            node_refuse(at, d->error, "every semi-axis must be greater than 0"));
}

static bool read_type(builder *d, const node *at, const packed_kind *kind, grain_type *type) {
    const char *const keys[] = {kind->size_key, "material", "fixed", NULL};
    material m = d->scene->materials[type->material];
    if (!text_to_number(at->key, &type->type)) {
        return node_refuse(at, d->error, "expected the number of a type");
    }
    if (!node_check_keys(at, keys, d->error) || !read_size(d, at, kind, &type->semi_axes) ||
        !node_flag(node_find(at, "fixed"), &type->fixed, d->error) ||
        !read_material(d, node_find(at, "material"), &m)) {
        return false;
    }
    note_stated(d, at, type);
    type->material = builder_add_material(d, m);
    return true;
}

bool grain_types_read(builder *d, const node *body, const scene_body *whole,
                      const packed_kind *kind, grain_types *types) {
    const node *map = node_find(body, "types");
    if (map && map->kind != NODE_MAP) {
        return node_refuse(map, d->error, "expected a map such as {1: {%s: %s}}", kind->size_key,
                           kind->round ? "0.002" : "[0.002, 0.001, 0.001]");
    }
    types->count = map ? map->count + 1 : 1;
    types->items = allocate((size_t)types->count, sizeof *types->items);
    grain_type *others = types->items;
    *others = (grain_type){.type = NAN, .material = whole->material, .fixed = whole->fixed};
    for (int k = 0; k < MATERIAL_CONSTANTS; k++) {
        others->stated[k] = setting_requested(d, constants[k].name);
    }
    note_stated(d, d->root, others);
    note_stated(d, body, others);
    bool ok = read_size(d, body, kind, &others->semi_axes);
    for (int i = 0; ok && map && i < map->count; i++) {
        types->items[i + 1] = *others;
        ok = read_type(d, &map->items[i], kind, &types->items[i + 1]);
    }
    return ok;
}

const grain_type *grain_type_of(const grain_types *types, double type) {
    for (int i = 1; i < types->count; i++) {
        if (types->items[i].type == type) {
            return &types->items[i];
        }
    }
    return types->items;
}

grain_material grain_material_of(const scene *s, const grain_type *type, const packing *p,
                                 int grain) {
    grain_material result = {.material = s->materials[type->material]};
    material *m = &result.material;
    double *values[] = {&m->density, &m->young, &m->poisson, &m->friction, &m->restitution};
    for (int k = 0; k < MATERIAL_CONSTANTS; k++) {
        double value = packing_value(p, grain, GRAIN_DENSITY + k, *values[k]);
        bool rigid = GRAIN_DENSITY + k == GRAIN_YOUNG && value == INFINITY;
        if (type->stated[k]) {
            result.overruled =
                fabs(value / *values[k] - 1) > 1e-4 ? constants[k].name : result.overruled;
        } else if (rigid || (value >= constants[k].least && value <= constants[k].most)) {
            *values[k] = value;
        } else if (!isnan(value)) {
            result.invalid = constants[k].name;
        }
    }
    return result;
}
