// What can be done with a scene once it is read.
#include "sim/scene.h"

#include "kernels/contact/shape_pairs.h"
#include "sim/scene/kinds.h"
#include "sim/scene/walls.h"
#include "sim/tiling.h"
#include "support/files.h"
#include "support/hash.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

void scene_warn(scene *s, const char *format, ...) {
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    for (int i = 0; i < s->warning_count; i++) {
        if (strcmp(s->warnings[i], text) == 0) {
            return;
        }
    }
    s->warnings = allocated(realloc(s->warnings, ((size_t)s->warning_count + 1) * sizeof(char *)));
    s->warnings[s->warning_count++] = formatted("%s", text);
}

#define HASH_VALUE(hash, value) hash_bytes(hash, &(value), sizeof(value))

static uint64_t hash_shape(uint64_t hash, const shape *form) {
    hash = hash_word(hash, (uint64_t)form->kind);
    const hull *h = form->hull;
    if (h) {
        size_t bytes = (size_t)h->vertex_count * sizeof *h->x;
        return hash_bytes(hash_bytes(hash_bytes(hash, h->x, bytes), h->y, bytes), h->z, bytes);
    }
    hash = HASH_VALUE(HASH_VALUE(HASH_VALUE(hash, form->radius), form->volume), form->inertia);
    const scene_kind *kind = scene_kind_of(form->kind);
    return kind->hash ? kind->hash(hash, form) : hash;
}

// Member by member, because the bytes that pad a struct can be anything.
static uint64_t hash_body(uint64_t hash, const scene_body *body) {
    int32_t labels[] = {body->shape, body->material, body->fixed};
    vec3 vectors[] = {body->position, body->velocity, body->spin, body->pivot};
    return HASH_VALUE(HASH_VALUE(HASH_VALUE(hash, labels), vectors), body->orientation);
}

bool scene_has_usual_law(const scene *s) {
    const char *usual = s->normal_spring > 0 ? "linear-spring" : shape_pairs[s->kind][s->kind].law;
    return strcmp(s->law->info.name, usual) == 0;
}

bool scene_has_multi_point_pairs(const scene *s) {
    bool any = false;
    for (int i = 0; !any && i < s->shape_count; i++) {
        any = shape_pairs[s->kind][s->shapes[i]->kind].multi_point;
    }
    return any;
}

// What a scene leaves at its default adds nothing, so that stored records keep their hashes.
static uint64_t hash_physics(uint64_t hash, const scene *s) {
    double *constants = allocate(5 * (size_t)s->material_count, sizeof *constants);
    for (ptrdiff_t i = 0; i < s->material_count; i++) {
        const material *m = &s->materials[i];
        const double five[] = {m->density, m->young, m->poisson, m->friction, m->restitution};
        memcpy(constants + 5 * i, five, sizeof five);
    }
    hash = hash_bytes(hash, constants, 5 * (size_t)s->material_count * sizeof *constants);
    free(constants);
    for (int i = 0; i < s->material_count; i++) {
        const material *m = &s->materials[i];
        double more[] = {i, m->rolling_friction, m->adhesion, s->rules ? (double)m->name : 0};
        hash = more[1] + more[2] + more[3] > 0 ? HASH_VALUE(hash, more) : hash;
    }
    for (int i = 0; i < scene_rule_count(s); i++) {
        const material_rule *r = &s->rules[i];
        double rule[] = {r->friction, r->restitution, r->rolling_friction, r->adhesion};
        hash = HASH_VALUE(hash, rule);
    }
    if (!scene_has_usual_law(s)) {
        const char *name = s->law->info.name;
        hash = HASH_VALUE(hash_bytes(hash, name, strlen(name)), s->law_parameters);
    }
    return hash;
}

static uint64_t hash_region(uint64_t hash, const region *r) {
    return HASH_VALUE(HASH_VALUE(hash, r->ends), r->radius);
}

// What is still to happen. A scene whose bodies stay adds nothing.
static uint64_t hash_changes(uint64_t hash, const process *p) {
    for (int k = 0; k < p->fill_count; k++) {
        const grain_fill *f = &p->fills[k];
        double numbers[] = {f->first, f->count, (double)f->seed, f->from,
                            f->until, f->rate,  f->turns_grains};
        hash = hash_region(hash_body(HASH_VALUE(hash, numbers), &f->grain), &f->region);
    }
    for (int k = 0; k < p->lifetime_count; k++) {
        const lifetime *life = &p->lifetimes[k];
        double numbers[] = {life->number, life->from, life->until};
        hash = hash_body(HASH_VALUE(hash, numbers), &life->body);
    }
    for (int k = 0; k < p->removal_count; k++) {
        hash = hash_region(hash_word(hash, p->removals[k].inside), &p->removals[k].region);
    }
    return HASH_VALUE(hash, p->probe_every);
}

int scene_moving_count(const scene *s) {
    int moving = 0;
    for (int id = 0; id < s->body_count; id++) {
        moving += !s->bodies[id].fixed;
    }
    return moving;
}

material *scene_softened_materials(const scene *s, double ratio) {
    material *softened = allocate((size_t)s->material_count, sizeof *softened);
    for (int k = 0; k < s->material_count; k++) {
        softened[k] = s->materials[k];
        softened[k].young /= ratio;
    }
    return softened;
}

uint64_t scene_tile_hash(const scene *s) {
    double numbers[] = {s->dt, s->time, s->shake_frequency, (double)s->settle};
    uint64_t hash = HASH_VALUE(HASH_START, numbers);
    if (s->normal_spring > 0) {
        hash = HASH_VALUE(HASH_VALUE(hash, s->normal_spring), s->tangential_spring);
    }
    hash = s->softly.modulus_ratio > 0 ? HASH_VALUE(hash, s->softly) : hash;
    hash = HASH_VALUE(HASH_VALUE(hash, s->gravity), s->shake);
    hash = HASH_VALUE(HASH_VALUE(HASH_VALUE(hash, s->periodic), s->low), s->high);
    hash = hash_physics(hash, s);
    for (int i = 0; i < s->shape_count; i++) {
        hash = hash_shape(hash, s->shapes[i]);
    }
    for (int id = 0; id < s->body_count; id++) {
        hash = hash_body(hash, &s->bodies[id]);
    }
    return s->numbers ? hash_changes(hash, &s->process) : hash;
}

tiling tiling_of(const scene *s) {
    tiling t = {.tiles = s->tiles,
                .tile_count = s->tiles[0] * s->tiles[1] * s->tiles[2],
                .original_count = s->body_count,
                .rank = allocate((size_t)s->body_count, sizeof *t.rank)};
    for (int id = 0; id < s->body_count; id++) {
        t.rank[id] = s->shapes[s->bodies[id].shape]->kind == SHAPE_PLANE ? -1 : t.repeated_count++;
    }
    return t;
}

int id_in_tile(const tiling *t, int id, int tile) {
    return tile == 0 || t->rank[id] < 0
               ? id
               : t->original_count + (tile - 1) * t->repeated_count + t->rank[id];
}

static int tile_coordinate(const tiling *t, int tile, int axis) {
    for (int before = 0; before < axis; before++) {
        tile /= t->tiles[before];
    }
    return tile % t->tiles[axis];
}

scene_body body_in_tile(const scene *s, const tiling *t, int id, int tile) {
    vec3 shift = {tile_coordinate(t, tile, 0) * (s->high[0] - s->low[0]),
                  tile_coordinate(t, tile, 1) * (s->high[1] - s->low[1]),
                  tile_coordinate(t, tile, 2) * (s->high[2] - s->low[2])};
    scene_body copy = s->bodies[id];
    copy.position = vec3_add(copy.position, shift);
    copy.pivot = vec3_add(copy.pivot, shift);
    return copy;
}

static void repeat_bodies(scene *s, const tiling *t) {
    int count = t->original_count + (t->tile_count - 1) * t->repeated_count;
    scene_body *bodies = allocate_untouched((size_t)count, sizeof *bodies);
    for (int tile = 0; tile < t->tile_count; tile++) {
        for (int id = 0; id < t->original_count; id++) {
            if (tile == 0 || t->rank[id] >= 0) {
                bodies[id_in_tile(t, id, tile)] = body_in_tile(s, t, id, tile);
            }
        }
    }
    free(s->bodies);
    s->bodies = bodies;
    s->body_count = count;
}

void history_into_tile(const tiling *t, history_record *record, int tile) {
    int other_tile = 0;
    for (int axis = 2; axis >= 0; axis--) {
        int count = t->tiles[axis];
        int unwrapped = tile_coordinate(t, tile, axis) + record->periods[axis];
        int wrapped = (unwrapped % count + count) % count;
        other_tile = other_tile * count + wrapped;
        record->periods[axis] = (int8_t)((unwrapped - wrapped) / count);
    }
    record->a = id_in_tile(t, record->a, tile);
    record->b = id_in_tile(t, record->b, other_tile);
}

static void repeat_history(scene *s, const tiling *t) {
    history_list all = {.layout = s->history.layout};
    history_reserve(&all, s->history.count * t->tile_count);
    for (int tile = 0; tile < t->tile_count; tile++) {
        for (int i = 0; i < s->history.count; i++) {
            history_into_tile(t, history_add(&all, history_at(&s->history, i)), tile);
        }
    }
    history_free(&s->history);
    s->history = all;
}

void scene_tile(scene *s) {
    if (s->tiles[0] * s->tiles[1] * s->tiles[2] <= 1) {
        return;
    }
    tiling t = tiling_of(s);
    repeat_history(s, &t);
    repeat_bodies(s, &t);
    free(t.rank);
    for (int axis = 0; axis < 3; axis++) {
        s->high[axis] = s->low[axis] + s->tiles[axis] * (s->high[axis] - s->low[axis]);
        s->tiles[axis] = 1;
    }
}

void scene_free(scene *s) {
    if (!s) {
        return;
    }
    for (int i = 0; i < s->shape_count; i++) {
        shape_free(s->shapes[i]);
    }
    for (int i = 0; i < s->warning_count; i++) {
        free(s->warnings[i]);
    }
    for (int i = 0; i < s->name_count; i++) {
        free(s->names[i]);
    }
    scene_walls_free(s->walls);
    free(s->shapes);
    free(s->materials);
    free(s->bodies);
    history_free(&s->history);
    free((void *)s->names);
    free(s->numbers);
    free(s->process.file);
    free(s->process.fills);
    free(s->process.lifetimes);
    free(s->process.removals);
    free(s->process.probes);
    free(s->rules);
    free(s->fitted.scan);
    free(s->warnings);
    free(s);
}
