// Each thread gathers the loads on its own bodies, so no two write to the same place and none
// waits. A body's loads are added in pair order, which gives the same bits on any number of
// threads.
#include "kernels/summation/stretch_owners.h"

#include <stdalign.h>
#include <stdlib.h>

// The load on a body that is fixed or another thread's goes to a sink, which is cheaper than a
// branch. There are several, so that one addition need not wait for the last.
enum { SINKS = 8 };

// Of the pairs from `first` on, those that act on the thread's bodies.
typedef struct {
    uint64_t bits;
    int32_t first;
} stretch;

typedef struct {
    alignas(CACHE_LINE) load sinks[SINKS];
    stretch *stretches;
    int count, capacity;
    int64_t version;
    int moving;
} own_pairs;

typedef struct {
    int threads;
    own_pairs *lists;
    stretch_owners owners;
} gather;

static void *create(const option_list *options, int threads) {
    (void)options;
    gather *g = allocate(1, sizeof *g);
    *g = (gather){threads, allocate((size_t)threads, sizeof(own_pairs))};
    return g;
}

static inline bool within(range bodies, int body) {
    return (unsigned)(body - bodies.begin) < (unsigned)(bodies.end - bodies.begin);
}

static void list_own_pairs(own_pairs *own, const summation_job *job, range bodies,
                           own_stretches view) {
    const body_pair *pairs = job->pairs->pairs;
    own->count = 0;
    RESERVE(own->stretches, own->capacity, 0);
    for (int first = 0; first < job->pairs->count; first += STRETCH) {
        if (!may_own(view, first)) {
            continue;
        }
        int length = job->pairs->count - first < STRETCH ? job->pairs->count - first : STRETCH;
        uint64_t bits = 0;
        for (int k = 0; k < length; k++) {
            bits |= (uint64_t)((int)within(bodies, pairs[first + k].a) |
                               within(bodies, pairs[first + k].b))
                    << k;
        }
        RESERVE(own->stretches, own->capacity, own->count + 1);
        own->stretches[own->count] = (stretch){bits, first};
        own->count += bits != 0;
    }
    own->version = job->pairs->version;
    own->moving = job->moving;
}

WIDE_INLINE void add_own_pairs(own_pairs *own, const summation_job *job, range bodies, bool all) {
    load *loads = job->loads;
    for (const stretch *s = own->stretches, *end = s + own->count; s < end; s++) {
        const body_pair *pairs = job->pairs->pairs + s->first;
        const pair_load *parts = job->pair_loads + s->first;
        for (uint64_t bits = s->bits & touching_bits(job, s->first); bits; bits &= bits - 1) {
            int k = __builtin_ctzll(bits);
            body_pair pair = pairs[k];
            load *sink = &own->sinks[k % SINKS];
            add_load_on_a(all || within(bodies, pair.a) ? &loads[pair.a] : sink, &parts[k]);
            add_load_on_b(within(bodies, pair.b) ? &loads[pair.b] : sink, &parts[k]);
        }
    }
}

static void sum(void *state, const summation_job *job, const worker *self) {
    own_pairs *own = &((gather *)state)->lists[self->thread];
    range bodies = own_bodies(self, job->moving);
    if (own->version != job->pairs->version || own->moving != job->moving) {
        list_own_pairs(own, job, bodies, find_own_stretches(&((gather *)state)->owners, job, self));
    }
    clear_loads(job->loads, bodies);
    if (self->threads == 1) {
        add_own_pairs(own, job, (range){0, job->moving}, true);
    } else {
        add_own_pairs(own, job, bodies, false);
    }
}

static void destroy(void *state) {
    gather *g = state;
    for (int t = 0; t < g->threads; t++) {
        free(g->lists[t].stretches);
    }
    free(g->owners.parts);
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
