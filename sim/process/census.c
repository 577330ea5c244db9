#include "sim/process/census.h"

#include "kernels/core/memory.h"

#include <stdlib.h>
#include <string.h>

size_t census_size(const scene *s, int body_count) {
    const process *p = &s->process;
    return s->numbers ? (size_t)p->fill_count + (size_t)p->lifetime_count + (size_t)body_count : 0;
}

int32_t *census_take(const scene *s) {
    const process *p = &s->process;
    int32_t *census = allocate(census_size(s, s->body_count), sizeof *census);
    int32_t *next = census;
    if (s->numbers) {
        for (int k = 0; k < p->fill_count; k++) {
            *next++ = p->fills[k].placed;
        }
        for (int k = 0; k < p->lifetime_count; k++) {
            *next++ = p->lifetimes[k].appeared;
        }
        memcpy(next, s->numbers, (size_t)s->body_count * sizeof *next);
    }
    return census;
}

static int compare_numbers(const void *a, const void *b) {
    return (*(const int32_t *)a > *(const int32_t *)b) -
           (*(const int32_t *)a < *(const int32_t *)b);
}

int32_t scene_find_number(const scene *s, int32_t number) {
    if (!s->numbers) {
        return number;
    }
    const int32_t *found =
        bsearch(&number, s->numbers, (size_t)s->body_count, sizeof number, compare_numbers);
    return found ? (int32_t)(found - s->numbers) : -1;
}

const lifetime *process_lifetime_of(const process *p, int32_t number) {
    _Static_assert(offsetof(lifetime, number) == 0, "lifetimes are compared as numbers");
    return p->lifetime_count == 0 ? NULL
                                  : bsearch(&number, p->lifetimes, (size_t)p->lifetime_count,
                                            sizeof *p->lifetimes, compare_numbers);
}

const grain_fill *process_fill_of(const process *p, int32_t number) {
    for (int k = 0; k < p->fill_count; k++) {
        if (number >= p->fills[k].first && number - p->fills[k].first < p->fills[k].count) {
            return &p->fills[k];
        }
    }
    return NULL;
}

static const scene_body *body_as_read(const scene *s, int32_t number) {
    const grain_fill *f = process_fill_of(&s->process, number);
    const lifetime *life = process_lifetime_of(&s->process, number);
    int32_t id = scene_find_number(s, number);
    return f ? &f->grain : life ? &life->body : id >= 0 ? &s->bodies[id] : NULL;
}

bool census_restore(scene *s, const int32_t *census, int body_count) {
    if (!s->numbers) {
        return body_count == s->body_count;
    }
    process *p = &s->process;
    const int32_t *numbers = census + p->fill_count + p->lifetime_count;
    bool sound = true;
    for (int k = 0; k < p->fill_count; k++) {
        sound &= census[k] >= 0 && census[k] <= p->fills[k].count;
    }
    scene_body *bodies = allocate((size_t)body_count, sizeof *bodies);
    for (int id = 0; sound && id < body_count; id++) {
        const scene_body *body = body_as_read(s, numbers[id]);
        sound = body && (id == 0 || numbers[id - 1] < numbers[id]);
        bodies[id] = sound ? *body : bodies[id];
    }
    if (!sound) {
        free(bodies);
        return false;
    }
    for (int k = 0; k < p->fill_count; k++) {
        p->fills[k].placed = census[k];
    }
    for (int k = 0; k < p->lifetime_count; k++) {
        p->lifetimes[k].appeared = census[p->fill_count + k] != 0;
    }
    free(s->bodies);
    free(s->numbers);
    s->bodies = bodies;
    s->body_count = body_count;
    s->numbers = allocate((size_t)body_count, sizeof *s->numbers);
    memcpy(s->numbers, numbers, (size_t)body_count * sizeof *numbers);
    return true;
}
