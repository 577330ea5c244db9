// What can be done with a scene once it is read.
#include "sim/scene.h"

#include "kernels/core/memory.h"
#include "sim/scene/kinds.h"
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

uint64_t scene_tile_hash(const scene *s) {
    double numbers[] = {s->dt, s->time, s->shake_frequency, (double)s->settle};
    uint64_t hash = HASH_VALUE(HASH_START, numbers);
    if (s->normal_spring > 0) {
        hash = HASH_VALUE(HASH_VALUE(hash, s->normal_spring), s->tangential_spring);
    }
    hash = HASH_VALUE(HASH_VALUE(hash, s->gravity), s->shake);
    hash = HASH_VALUE(HASH_VALUE(HASH_VALUE(hash, s->periodic), s->low), s->high);
    hash = hash_bytes(hash, s->materials, (size_t)s->material_count * sizeof *s->materials);
    for (int i = 0; i < s->shape_count; i++) {
        hash = hash_shape(hash, s->shapes[i]);
    }
    for (int id = 0; id < s->body_count; id++) {
        hash = hash_body(hash, &s->bodies[id]);
    }
    return hash;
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

scene_spring spring_in_tile(const tiling *t, scene_spring spring, int tile) {
    int other_tile = 0;
    for (int axis = 2; axis >= 0; axis--) {
        int count = t->tiles[axis];
        int unwrapped = tile_coordinate(t, tile, axis) + spring.image[axis];
        int wrapped = (unwrapped % count + count) % count;
        other_tile = other_tile * count + wrapped;
        spring.image[axis] = (int8_t)((unwrapped - wrapped) / count);
    }
    int a = id_in_tile(t, spring.a, tile);
    int b = id_in_tile(t, spring.b, other_tile);
    spring.a = a < b ? a : b;
    spring.b = a < b ? b : a;
    if (a > b) {
        spring.force = vec3_negate(spring.force);
        spring.site = -spring.site;
        for (int axis = 0; axis < 3; axis++) {
            spring.image[axis] = (int8_t)-spring.image[axis];
        }
    }
    return spring;
}

static void repeat_springs(scene *s, const tiling *t) {
    scene_spring *springs =
        allocate_untouched((size_t)s->spring_count * (size_t)t->tile_count, sizeof *springs);
    int count = 0;
    for (int tile = 0; tile < t->tile_count; tile++) {
        for (int i = 0; i < s->spring_count; i++) {
            springs[count++] = spring_in_tile(t, s->springs[i], tile);
        }
    }
    free(s->springs);
    s->springs = springs;
    s->spring_count = count;
}

void scene_tile(scene *s) {
    if (s->tiles[0] * s->tiles[1] * s->tiles[2] <= 1) {
        return;
    }
    tiling t = tiling_of(s);
    repeat_springs(s, &t);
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
    free(s->shapes);
    free(s->materials);
    free(s->bodies);
    free(s->springs);
    free(s->warnings);
    free(s);
}
