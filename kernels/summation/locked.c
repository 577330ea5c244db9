// Threads split the pairs, and hold a body's lock while they add to its load.
#include "kernels/summation/shared_totals.h"

#include <sched.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <stdlib.h>

// Like the atomic directive, the locks vanish from the serial builds.
#ifdef _OPENMP
enum { LOCKING = true };
#else
enum { LOCKING = false };
#endif

// A lock is held for a few cycles, so a longer wait means that its holder has lost the CPU.
enum { SPINS_BEFORE_YIELDING = 1000 };

typedef struct {
    alignas(CACHE_LINE) atomic_bool held;
} body_lock;

typedef struct {
    body_lock *locks;
    int capacity;
} lock_table;

static void *create(const option_list *options, int threads) {
    (void)options;
    (void)threads;
    return allocate(1, sizeof(lock_table));
}

static inline void add_under_lock(void *guards, load *totals, int body, const load *part) {
    atomic_bool *held = &((body_lock *)guards)[body].held;
    while (LOCKING && atomic_exchange_explicit(held, true, memory_order_acquire)) {
        for (long spins = 0; atomic_load_explicit(held, memory_order_relaxed); spins++) {
            if (spins > SPINS_BEFORE_YIELDING) {
                sched_yield();
            }
        }
    }
    add_load(&totals[body], part);
    if (LOCKING) {
        atomic_store_explicit(held, false, memory_order_release);
    }
}

static void sum(void *state, const summation_job *job, const worker *self) {
    lock_table *table = state;
    if (self->thread == 0) {
        RESERVE(table->locks, table->capacity, job->moving);
    }
    clear_loads(job->loads, own_bodies(self, job->moving));
    team_barrier(self);
    add_to_shared_totals(job, team_share(self, job->pairs->count, 1), add_under_lock, table->locks);
}

static void destroy(void *state) {
    free(((lock_table *)state)->locks);
    free(state);
}

const summation_variant summation_locked = {
    .info = {.name = "locked",
             .description = "Threads split the pairs, and add under a lock for each body"},
    .create = create,
    .sum = sum,
    .destroy = destroy,
};
