// Pairs with several contacts, as any pair with a mesh may have. Each contact has a friction spring
// of its own, and their loads add up to the pair's.
//
// The springs are in pools, which are written anew in each step. The pair's own `spring` holds only
// where they are, so whatever carries that through a change of the pair list carries them too.
// A spring has no name but its site: in the next step it passes to the contact that is nearest.
// So it lasts while a contact slides from triangle to triangle, and when contacts merge.
#pragma once

#include "kernels/force/force.h"

// What one thread found in one step.
typedef struct {
    alignas(CACHE_LINE) spring *springs;
    pair_load *loads;
    int count, capacity;
    uint32_t stamp;
} spring_pool;

// One thread's pools, for even and odd stamps, and its scratch memory.
typedef struct {
    spring_pool pools[2];
    contact_stream single, grouped;
    body_pair *pairs;
    uint32_t *touched;
    int32_t *numbers;
    int capacity;
} spring_shelf;

typedef struct {
    spring_shelf *shelves; // NULL if no pair can have several contacts
    int threads;
} spring_store;

spring_store spring_store_create(int threads);
void spring_store_free(spring_store *store);

// Whether a pair may have several contacts.
static inline bool pair_has_several(const body_set *bodies, body_pair pair) {
    return bodies->shapes[pair.a]->kind == SHAPE_MESH || bodies->shapes[pair.b]->kind == SHAPE_MESH;
}

// The number of contacts of a touching pair, from the spring that it has in the pair table.
static inline int spring_count(const spring *of_pair) {
    return of_pair->site == SITE_ELSEWHERE ? of_pair->elsewhere.count : 1;
}

// The springs of a pair that touched at `stamp`, which is the last step's.
static inline const spring *springs_of(const spring_store *store, const spring *of_pair,
                                       uint32_t stamp) {
    if (of_pair->site != SITE_ELSEWHERE) {
        return of_pair;
    }
    return store->shelves[of_pair->elsewhere.thread].pools[stamp & 1].springs +
           of_pair->elsewhere.first;
}

// Likewise the load of each of its contacts, in the order of the stream.
const pair_load *contact_loads_of(const spring_store *store, const spring *of_pair,
                                  const pair_load *total, uint32_t stamp);

// Of all pairs that touched at `stamp`, which is the last step's.
int spring_store_count(const spring_store *store, uint32_t stamp);

// Forgets all springs.
void spring_store_clear(spring_store *store, uint32_t stamp);

// Gives a pair one more spring, as of `stamp`. The calls for one pair follow each other.
void spring_store_add(spring_store *store, spring *of_pair, spring one, uint32_t stamp);

typedef void (*force_law)(const contact_stream *contacts, force_job *job);

// Applies any law to a stream in which some pairs have several contacts.
void apply_to_several(force_law law, const contact_stream *contacts, force_job *job,
                      spring_store *store, int thread);
