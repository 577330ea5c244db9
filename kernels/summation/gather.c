// Each thread gathers the loads on its own bodies, so no two write to the same place and none
// waits. A body's loads are added in pair order, which gives the same bits on any number of
// threads.
#include "kernels/summation/add_load.h"

#include <stdalign.h>
#include <stdlib.h>

// The load on a body that is fixed or another thread's goes to a sink, which is cheaper than a
// branch. There are several, so that one addition need not wait for the last.
enum { SINKS = 8 };

// Bodies, or sinks from -1 down.
typedef struct {
    int32_t a, b;
} targets;

// The pairs that act on one thread's bodies, in pair order.
typedef struct {
    alignas(CACHE_LINE) load sinks[SINKS];
    int32_t *places;
    targets *targets;
    int count, place_capacity, target_capacity;
    int64_t version;
    int moving;
} own_pairs;

typedef struct {
    int threads;
    own_pairs *lists;
} gather;

static void *create(const option_list *options, int threads) {
    (void)options;
    gather *g = allocate(1, sizeof *g);
    *g = (gather){threads, allocate((size_t)threads, sizeof(own_pairs))};
    return g;
}

static void list_own_pairs(own_pairs *own, const summation_job *job, range bodies) {
    const body_pair *pairs = job->pairs->pairs;
    const unsigned span = (unsigned)(bodies.end - bodies.begin);
    int count = 0;
    for (int begin = 0; begin < job->pairs->count; begin += PAIRS_A_BLOCK) {
        RESERVE(own->places, own->place_capacity, count + PAIRS_A_BLOCK);
        RESERVE(own->targets, own->target_capacity, count + PAIRS_A_BLOCK);
        for (int p = begin, end = end_of_block(begin, job->pairs->count); p < end; p++) {
            bool has_a = (unsigned)(pairs[p].a - bodies.begin) < span;
            bool has_b = (unsigned)(pairs[p].b - bodies.begin) < span;
            int sink = -1 - (p & (SINKS - 1));
            own->places[count] = p;
            own->targets[count] = (targets){has_a ? pairs[p].a : sink, has_b ? pairs[p].b : sink};
            count += has_a | has_b;
        }
    }
    own->count = count;
    own->version = job->pairs->version;
    own->moving = job->moving;
}

static void add_block(own_pairs *own, const summation_job *job, int begin) {
    const int32_t *places = own->places;
    const uint32_t *touched = job->touched;
    const uint32_t now = job->now;
    uint32_t picked[PAIRS_A_BLOCK];
    size_t count = 0;
#pragma GCC unroll 4
    for (size_t k = (size_t)begin, end = (size_t)end_of_block(begin, own->count); k < end; k++) {
        picked[count] = (uint32_t)k;
        count += touched[places[k]] == now ? 1 : 0;
    }

    const targets *all_targets = own->targets;
    const pair_load *pair_loads = job->pair_loads;
    load *const bases[2] = {job->loads, own->sinks + SINKS};
    for (size_t k = 0; k < count; k++) {
        targets to = all_targets[picked[k]];
        const pair_load *part = &pair_loads[places[picked[k]]];
        add_load_on_a(bases[to.a < 0] + to.a, part);
        add_load_on_b(bases[to.b < 0] + to.b, part);
    }
}

static void sum(void *state, const summation_job *job, const worker *self) {
    own_pairs *own = &((gather *)state)->lists[self->thread];
    range bodies = own_bodies(self, job->moving);
    if (own->version != job->pairs->version || own->moving != job->moving) {
        list_own_pairs(own, job, bodies);
    }
    clear_loads(job->loads, bodies);
    for (int begin = 0; begin < own->count; begin += PAIRS_A_BLOCK) {
        add_block(own, job, begin);
    }
}

static void destroy(void *state) {
    gather *g = state;
    for (int t = 0; t < g->threads; t++) {
        free(g->lists[t].places);
        free(g->lists[t].targets);
    }
    free(g->lists);
    free(g);
}

const summation_variant summation_gather = {
    .info = {.name = "gather",
             .description = "Each thread adds the loads on its own bodies, in pair order"},
    .completes_own_bodies = true,
    .create = create,
    .sum = sum,
    .destroy = destroy,
};
