// Chen and Matuttis, Fig. 7: each thread adds its part of the pairs into a table of its own, and a
// second loop adds up the tables.
#include "kernels/summation/add_load.h"

#include <stdalign.h>
#include <stdlib.h>

typedef struct {
    alignas(CACHE_LINE) load *loads;
    int capacity;
} thread_table;

typedef struct {
    int threads;
    thread_table *tables;
} per_thread;

static void *create(const option_list *options, int threads) {
    (void)options;
    per_thread *state = allocate(1, sizeof *state);
    *state = (per_thread){threads, allocate((size_t)threads, sizeof(thread_table))};
    return state;
}

static void sum(void *state, const summation_job *job, const worker *self) {
    thread_table *tables = ((per_thread *)state)->tables;
    thread_table *own = &tables[self->thread];
    RESERVE(own->loads, own->capacity, job->moving);
    clear_loads(own->loads, (range){0, job->moving});
    add_pairs(job, team_share(self, job->pairs->count, 1), own->loads);
    team_barrier(self);

    load *totals = job->loads;
    range bodies = own_bodies(self, job->moving);
    for (int i = bodies.begin; i < bodies.end; i++) {
        load total = tables[0].loads[i];
        for (int t = 1; t < self->threads; t++) {
            add_load(&total, &tables[t].loads[i]);
        }
        totals[i] = total;
    }
}

static void destroy(void *state) {
    per_thread *s = state;
    for (int t = 0; t < s->threads; t++) {
        free(s->tables[t].loads);
    }
    free(s->tables);
    free(s);
}

const summation_variant summation_per_thread = {
    .info = {.name = "per-thread",
             .description = "Each thread adds into a table of its own; then the tables are added"},
    .completes_own_bodies = true,
    .create = create,
    .sum = sum,
    .destroy = destroy,
};
