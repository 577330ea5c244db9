// How large a scene will be, before its grains are made.
#include "sim/scene/kinds.h"

// The steps in which grains fall far enough to form a bed.
enum { STEPS_TO_FORM_A_BED = 1000 };

// A value that is wrong is refused later, by the code that uses it.
static double setting_or(const builder *d, const node *map, const char *name, double otherwise) {
    failure ignored;
    builder quiet = *d;
    quiet.error = &ignored;
    double value = otherwise;
    return read_setting(&quiet, map, name, &value) ? value : otherwise;
}

// A little below what was measured.
static double bytes_of_a_shape(const generator *g) {
    switch (g->kind) {
    case SHAPE_MESH:
        return 80 * setting_or(g->builder, g->section, "triangles", 320);
    case SHAPE_POLYHEDRON:
        return 500 + 190 * setting_or(g->builder, g->section, "corners", 12);
    case SHAPE_POLYGON:
        return 500 + 35 * setting_or(g->builder, g->section, "corners", 12);
    case SHAPE_CLUMP:
        return sizeof(shape) + 32 * setting_or(g->builder, g->section, "spheres", 3);
    case SHAPE_SPHERE:
        return sizeof(shape);
    default:
        return 1000;
    }
}

// Grains of unequal sizes have a shape each. Of the others, only polyhedra have enough shapes by
// default to matter.
static double bytes_of_shapes(const generator *g) {
    const builder *d = g->builder;
    double each = bytes_of_a_shape(g);
    if (g->size_ratio != 1) {
        return each * g->count;
    }
    bool one_shape = g->kind == SHAPE_SPHERE || g->kind == SHAPE_ELLIPSOID;
    double usual = g->kind == SHAPE_POLYHEDRON && !node_find(g->section, "file") ? 20000 : 1;
    return each * (one_shape ? 1 : lesser(g->count, setting_or(d, g->section, "distinct", usual)));
}

static scene_size listed_size(const builder *d) {
    const scene *s = d->scene;
    scene_size size = {.kind = s->kind,
                       .bodies = s->body_count,
                       .grains = scene_moving_count(s),
                       .held = s->body_count,
                       .settles = setting_or(d, d->root, "settle", 0) > 0};
    for (int k = 0; k < s->process.fill_count; k++) {
        const grain_fill *f = &s->process.fills[k];
        long more = f->rate > 0 ? 0 : f->count - 1;
        size.bodies += more;
        size.held += more;
        size.grains += more;
    }
    return size;
}

static bool admit(const builder *d, const scene_size *size) {
    const scene_request *r = d->request;
    return !r->admit || r->admit(size, r->admit_context, d->error);
}

bool admit_listed(const builder *d) {
    scene_size size = listed_size(d);
    return admit(d, &size);
}

bool admit_generated(const generator *g, const layout *chosen, int parts) {
    const builder *d = g->builder;
    const int *tiles = d->scene->tiles;
    long grains = (long)g->count * tiles[0] * tiles[1] * tiles[2];
    scene_size size = listed_size(d);
    size.kind = g->kind;
    size.grains += grains;
    size.bodies += grains;
    size.held += g->count / parts;
    size.shape_bytes = bytes_of_shapes(g);
    size.dense = (chosen == &drum_layout || chosen == &heap_layout || chosen == &packing_layout) &&
                 setting_or(d, d->root, "settle", 0) >= STEPS_TO_FORM_A_BED;
    return admit(d, &size);
}
