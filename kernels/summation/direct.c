// Lets the force loop add each load to its two bodies at once, so that no pair's load is stored and
// read again. A body's loads are added from the last pair to the first, and then those of fixed
// bodies other than planes. In a
// sorted list, those from the pairs of other threads thus come after those from its own thread's,
// and can wait for the barrier: the bits are the same on any number of threads.
//
// With a force loop that cannot do its part, this adds all loads, in the same order.
#include "kernels/summation/stretch_owners.h"

#include <stdalign.h>
#include <stdlib.h>

// The pairs that are picked and then added at a time, so that their list stays in the cache.
enum { PICKED_AT_A_TIME = 512 };

// The pairs whose loads one thread has to add, in order.
typedef struct {
    alignas(CACHE_LINE) int32_t *places;
    int count, capacity;
    int64_t version;
    int moving;
    bool begun;
} own_pairs;

typedef struct {
    int threads;
    own_pairs *lists;
    stretch_owners owners;
} direct;

static void *create(const option_list *options, int threads) {
    (void)options;
    direct *state = allocate(1, sizeof *state);
    *state = (direct){threads, allocate((size_t)threads, sizeof(own_pairs))};
    return state;
}

static bool holds(range bodies, int body) {
    return (unsigned)(body - bodies.begin) < (unsigned)(bodies.end - bodies.begin);
}

static void list_own_pairs(own_pairs *own, const summation_job *job, range bodies,
                           own_stretches view) {
    const body_pair *pairs = job->pairs->pairs;
    own->count = 0;
    for (int walls = 0; walls < 2; walls++) {
        for (int p = job->pairs->count - 1; p >= 0; p--) {
            if (!may_own(view, p)) {
                p -= p % STRETCH;
                continue;
            }
            bool has_a = holds(bodies, pairs[p].a);
            bool late = pairs[p].b >= job->moving && pairs[p].b < job->finite;
            bool wanted = walls   ? has_a && late
                          : has_a ? !job->begun && !late
                                  : holds(bodies, pairs[p].b);
            if (wanted) {
                RESERVE(own->places, own->capacity, own->count + 1);
                own->places[own->count++] = p;
            }
        }
    }
    own->version = job->pairs->version;
    own->moving = job->moving;
    own->begun = job->begun;
}

static void add_block(const own_pairs *own, const summation_job *job, range bodies, int begin) {
    int32_t picked[PICKED_AT_A_TIME];
    int count = 0;
    for (int i = begin; i < begin + PICKED_AT_A_TIME && i < own->count; i++) {
        picked[count] = own->places[i];
        count += job->touched[own->places[i]] == job->now ? 1 : 0;
    }
    const body_pair *pairs = job->pairs->pairs;
    const pair_load *parts = job->pair_loads;
    load *totals = job->loads;
    for (int k = 0; k < count; k++) {
        body_pair pair = pairs[picked[k]];
        if (holds(bodies, pair.a)) {
            add_load_on_a(&totals[pair.a], &parts[picked[k]]);
        }
        if (holds(bodies, pair.b)) {
            add_load_on_b(&totals[pair.b], &parts[picked[k]]);
        }
    }
}

static void sum(void *state, const summation_job *job, const worker *self) {
    own_pairs *own = &((direct *)state)->lists[self->thread];
    range bodies = own_bodies(self, job->moving);
    if (own->version != job->pairs->version || own->moving != job->moving ||
        own->begun != job->begun) {
        list_own_pairs(own, job, bodies, find_own_stretches(&((direct *)state)->owners, job, self));
    }
    if (!job->begun) {
        clear_loads(job->loads, bodies);
    }
    for (int begin = 0; begin < own->count; begin += PICKED_AT_A_TIME) {
        add_block(own, job, bodies, begin);
    }
}

static void destroy(void *opaque) {
    direct *state = opaque;
    for (int t = 0; t < state->threads; t++) {
        free(state->lists[t].places);
    }
    free(state->owners.parts);
    free(state->lists);
    free(state);
}

const summation_variant summation_direct = {
    .info = {.name = "direct",
             .description = "A fused force loop adds each load at once; the rest are gathered"},
    .completes_own_bodies = true,
    .continues_force_loop = true,
    .create = create,
    .sum = sum,
    .destroy = destroy,
};
