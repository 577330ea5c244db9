// The pair list with what each pair carries: its history and its load. The list is in one
// order whatever the broadphase and the threads, which makes the results the same too.
#pragma once

#include "kernels/contact/history_pool.h"
#include "sim/pairs/box_set.h"

// The list as one rebuild left it.
typedef struct {
    body_pair *sorted;
    range *of_body;  // the pairs in `sorted` that have this body as a
    spring *springs; // `layout.rows` for each pair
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
    history_layout layout;
    history_pools pools; // empty, unless the owner creates them
    bool unsorted, renumbered;
    int capacity;
    body_pair *scattered; // the list, if it is unsorted
    pair_inbox *inboxes;
    int threads, moving;
} pair_table;

void pair_table_create(pair_table *table, const box_set *boxes, int moving, int threads,
                       bool unsorted, history_layout layout);
void pair_table_free(pair_table *table);

static inline void pair_inbox_add(pair_inbox *inbox, body_pair pair) {
    RESERVE(inbox->pairs, inbox->capacity, inbox->count + 1);
    inbox->pairs[inbox->count++] = pair;
}

// Makes the list of the pairs in the inboxes, and carries the history over. Every thread calls it
// once its own inbox is full. The list is ready after the caller's next barrier.
void pair_table_rebuild(pair_table *table, const worker *self);

static inline spring *pair_table_rows(const pair_table *table, int index) {
    return table->now.springs + (ptrdiff_t)index * table->layout.rows;
}

// The history of the pairs that touched at `stamp`. The caller frees it.
history_list pair_table_export(const pair_table *table, uint32_t stamp);

// Forgets the list. The next rebuild gives this history to its pairs, as touched at `stamp`. a and
// b may be either way round; it turns and sorts the records.
void pair_table_import(pair_table *table, history_list *history, uint32_t stamp);
