// The pair list with what each pair carries: its friction spring and its load. The list is in one
// order whatever the broadphase and the threads, which makes the results the same too.
#pragma once

#include "kernels/force/several.h"
#include "sim/pairs/box_set.h"

// The list as one rebuild left it.
typedef struct {
    body_pair *sorted;
    range *of_body; // the pairs in `sorted` that have this body as a
    spring *springs;
    uint32_t *touched;
    int count, capacity;
    int64_t stride; // sorted pair i has the place i * stride % count in the list
} pair_generation;

// One thread's pairs on their way into the list.
typedef struct {
    box_pair_list found;
    body_pair *pairs, *routed; // as found; and grouped by the thread that sorts them
    int count, capacity, routed_capacity;
    int *route_start;
} pair_inbox;

typedef struct {
    pair_list list;
    pair_generation now, before;
    pair_load *loads;
    bool few_loads; // are ever written, as a fused force loop adds most straight to the bodies
    spring_store several; // empty, unless the owner creates it
    bool unsorted, renumbered;
    int capacity;
    body_pair *scattered; // the list, if it is unsorted
    pair_inbox *inboxes;
    int threads, moving;
} pair_table;

// A contact's spring, apart from any list.
typedef struct {
    int32_t a, b;
    int periods[3];
    int32_t site; // as in `spring`
    vec3 force;
} loose_spring;

void pair_table_create(pair_table *table, const box_set *boxes, int moving, int threads,
                       bool unsorted);
void pair_table_free(pair_table *table);

static inline void pair_inbox_add(pair_inbox *inbox, body_pair pair) {
    RESERVE(inbox->pairs, inbox->capacity, inbox->count + 1);
    inbox->pairs[inbox->count++] = pair;
}

// Makes the list of the pairs in the inboxes, and carries the springs over. Every thread calls it
// once its own inbox is full. The list is ready after the caller's next barrier.
void pair_table_rebuild(pair_table *table, const worker *self);

// The springs of the pairs that touched at `stamp`. The caller frees them.
loose_spring *pair_table_export(const pair_table *table, uint32_t stamp, int *count);

// Forgets the list. The next rebuild gives these springs to their pairs, as touched at `stamp`.
// a and b may be either way round.
void pair_table_import(pair_table *table, loose_spring *springs, int count, uint32_t stamp);
