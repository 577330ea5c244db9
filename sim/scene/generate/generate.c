// Reads the `generate` section, and hands it to its layout.
#include "kernels/shapes/polygon.h"
#include "sim/scene/kinds.h"
#include "support/files.h"
#include "support/hash.h"
#include "support/string_list.h"

#include <stdlib.h>

static const layout *const layouts[] = {&drum_layout,    &heap_layout, &gas_layout,
                                        &packing_layout, &beam_layout, &tower_layout};
enum { LAYOUTS = sizeof layouts / sizeof(layout *) };

random_source generator_random(const generator *g, stream purpose, int grain) {
    uint64_t hash = hash_word(hash_word(HASH_START, g->seed), (uint64_t)purpose);
    return (random_source){hash_word(hash, (uint64_t)grain)};
}

scene_body *add_wall(generator *g, shape *form, vec3 position) {
    builder *d = g->builder;
    scene_body wall = {.shape = builder_add_shape(d, form),
                       .material = builder_add_material(d, d->material),
                       .fixed = true,
                       .position = in_scene(g, position),
                       .orientation = QUAT_IDENTITY};
    return builder_add_body(d, wall, g->section);
}

scene_body *add_plane(generator *g, vec3 normal, vec3 position) {
    return add_wall(g, shape_plane(in_scene(g, normal)), position);
}

scene_body *add_block(generator *g, const vec3 corners[8]) {
    const char *why = NULL;
    vec2 outline[8];
    for (int c = 0; c < 8; c++) {
        outline[c] = vec2_of(section_of(corners[c]));
    }
    shape *form = is_flat(g) ? shape_polygon(outline, 8, &why) : shape_polyhedron(corners, 8, &why);
    if (!form) {
        node_refuse(g->section, g->builder->error, "a wall of these dimensions is unusable: %s",
                    why);
        return NULL;
    }
    return add_wall(g, form, (vec3){0, 0, 0});
}

bool note_resized(const generator *g, const char *container, char *asked, char *needed) {
    if (g->keep_size) {
        node_refuse(
            node_find(g->section, "keep_size"), g->builder->error,
            "%d grains cannot be placed in a %s with %s; it would need %s. Change the size or the "
            "grains, or list the bodies' positions",
            g->count, container, asked, needed);
    } else {
        scene_warn(g->builder->scene, "the %s has %s, not %s, so that its grains fit", container,
                   needed, asked);
    }
    free(asked);
    free(needed);
    return !g->keep_size;
}

void add_grains(generator *g, vec3 *centres) {
    for (int i = g->first; i < g->end; i++) {
        add_grain(g, i, centres[i - g->first], true);
    }
    free(centres);
}

// Without a layout, the keys of any will do, so that a misspelt `layout` is named as such.
static bool check_keys(const builder *d, const node *section, const layout *chosen) {
    static const char *const common[] = {
        "layout",       "seed",      "grains",     "shape",         "semi_axes", "corners",
        "irregularity", "aspect",    "size_ratio", "size_exponent", "distinct",  "file",
        "scale",        "triangles", "concavity",  "margin",        "spheres"};
    string_list keys = {0};
    for (size_t i = 0; i < sizeof common / sizeof *common; i++) {
        string_list_add(&keys, "%s", common[i]);
    }
    for (int i = 0; i < LAYOUTS; i++) {
        for (const char *const *key = layouts[i]->keys; *key; key++) {
            if (!chosen || chosen == layouts[i]) {
                string_list_add(&keys, "%s", *key);
            }
        }
    }
    bool known = node_check_keys(section, string_list_view(&keys), d->error);
    string_list_free(&keys);
    return known;
}

static const layout *read_layout(const builder *d, const node *section) {
    const char *names[LAYOUTS + 1] = {0};
    for (int i = 0; i < LAYOUTS; i++) {
        names[i] = layouts[i]->name;
    }
    int choice = -1;
    if (!node_choice(node_find(section, "layout"), names, &choice, d->error) ||
        !check_keys(d, section, choice < 0 ? NULL : layouts[choice])) {
        return NULL;
    }
    if (choice < 0) {
        node_refuse(section, d->error, "needs a `layout`, such as drum, heap, gas or packing");
        return NULL;
    }
    return layouts[choice];
}

static bool read_grain_kind(const builder *d, const node *section, shape_kind *kind) {
    const node *at = node_find(section, "shape");
    node requested = {.file = section->file,
                      .line = (at ? at : section)->line,
                      .key = "shape",
                      .text = d->request->shape};
    at = requested.text ? &requested : at;
    return read_shape_kind(d, at, kind) &&
           (scene_kind_of(*kind)->make_grains ||
            node_refuse(at, d->error, "a %s cannot be a grain", shape_kind_name(*kind)));
}

// Grains of unequal sizes have a shape each, which every process would need, and so would it need
// every fixed grain.
static bool is_divisible(const generator *g, const scene_division *by) {
    return by && g->count > by->above && g->count >= 2 * by->parts &&
           g->builder->scene->tiles[0] == 1 && g->size_ratio == 1 &&
           !node_find(g->section, "moving_share") && !setting_requested(g->builder, "moving_share");
}

// Every layout adds its grains last.
static bool build_share(generator *g, const layout *chosen, const scene_division *by) {
    g->first = (int)((int64_t)g->count * by->part / by->parts);
    g->end = (int)((int64_t)g->count * (by->part + 1) / by->parts);
    bool built = chosen->build(g);
    scene *s = g->builder->scene;
    s->share = (scene_share){.grains = g->count,
                             .first = g->first,
                             .end = g->end,
                             .first_id = s->body_count - (g->end - g->first),
                             .first_shape = g->first_shape,
                             .shapes = g->shape_count,
                             .greatest = by->greatest};
    return built;
}

bool generate_bodies(builder *d, const node *section) {
    const layout *chosen = read_layout(d, section);
    double seed = 1;
    long file_count = 1000;
    shape_kind kind = SHAPE_POLYHEDRON;
    if (!chosen || !read_grain_kind(d, section, &kind) ||
        !read_setting(d, section, "seed", &seed) ||
        !node_integer(node_find(section, "grains"), 1, MOST_GRAINS, &file_count, d->error)) {
        return false;
    }
    long asked = d->request->grains ? d->request->grains : file_count;
    if (asked < 1 || asked > MOST_GRAINS) {
        return refuse(d->error, "grains: expected from 1 to %d, but found %ld", MOST_GRAINS, asked);
    }
    const node *periodic = node_find(d->root, "periodic");
    if (periodic) {
        return node_refuse(periodic, d->error,
                           "cannot be given with `generate`, whose layout sizes the box itself");
    }
    if (chosen != &gas_layout && setting_requested(d, "moving_share")) {
        return node_refuse(section, d->error, "`moving_share` applies only to the layout gas");
    }
    if (chosen != &drum_layout && setting_requested(d, "wall_triangles")) {
        return node_refuse(section, d->error, "`wall_triangles` applies only to the layout drum");
    }
    generator g = {.builder = d,
                   .section = section,
                   .kind = kind,
                   .seed = (uint64_t)seed,
                   .count = (int)asked,
                   .file_count = (int)file_count};
    if (!node_flag(node_find(section, "keep_size"), &g.keep_size, d->error)) {
        return false;
    }
    // Bodies that come and go need the whole scene: neither a tile of it, nor a rank's share.
    bool changes = process_changes_bodies(&d->scene->process) || node_find(d->root, "remove");
    if (chosen->divide && !changes) {
        chosen->divide(&g, asked);
    }
    g.end = g.count;
    const scene_division *by = changes ? NULL : d->request->division;
    g.size_ratio = 1;
    return read_setting(d, section, "size_ratio", &g.size_ratio) &&
           admit_generated(&g, chosen, is_divisible(&g, by) ? by->parts : 1) && make_grains(&g) &&
           (is_divisible(&g, by) ? build_share(&g, chosen, by) : chosen->build(&g));
}
