#include "kernels/core/team.h"

#include "kernels/core/memory.h"

#include <sched.h>
#include <stdalign.h>
#include <stdatomic.h>

#ifdef _OPENMP
#include <omp.h>
#endif

// The OpenMP runtime's barrier makes a system call, which costs as much as a stage of a small
// step. This one only counts: a barrier is over when the arrivals reach a multiple of the threads.
struct team {
    alignas(CACHE_LINE) atomic_ullong arrivals;
    alignas(CACHE_LINE) bool sleeps;
};

// Spinning for longer would starve a thread that shares the CPU.
enum { SPINS_BEFORE_YIELDING = 1000 };

static inline void relax(void) {
#if defined(__x86_64__)
    __asm__ volatile("pause");
#elif defined(__aarch64__)
    __asm__ volatile("yield");
#endif
}

static inline void wait_for_all(const worker *self) {
    if (self->team->sleeps) {
        OMP(barrier)
        return;
    }
    atomic_ullong *arrivals = &self->team->arrivals;
    unsigned long long threads = (unsigned long long)self->threads;
    unsigned long long before = atomic_fetch_add_explicit(arrivals, 1, memory_order_acq_rel);
    unsigned long long complete = (before / threads + 1) * threads;
    for (long spins = 0; atomic_load_explicit(arrivals, memory_order_acquire) < complete; spins++) {
        if (spins < SPINS_BEFORE_YIELDING) {
            relax();
        } else {
            sched_yield();
        }
    }
}

void team_barrier(const worker *self) {
    if (self->threads == 1) {
        return;
    }
    if (self->on_wait) {
        self->on_wait(self->wait_context, true);
        wait_for_all(self);
        self->on_wait(self->wait_context, false);
    } else {
        wait_for_all(self);
    }
}

#ifdef _OPENMP

static bool run(int threads, bool sleeps, void (*work)(const worker *, void *), void *context) {
    struct team team = {.sleeps = sleeps};
    bool ran = false;
#pragma omp parallel num_threads(threads)
    if (omp_get_num_threads() == threads) {
        worker self = {.thread = omp_get_thread_num(), .threads = threads, .team = &team};
        work(&self, context);
        if (self.thread == 0) {
            ran = true;
        }
    }
    return ran;
}

void team_set_schedule(schedule_kind kind, int chunk) {
    static const omp_sched_t kinds[] = {omp_sched_static, omp_sched_dynamic, omp_sched_guided};
    omp_set_schedule(kinds[kind], chunk);
}

#else

static bool run(int threads, bool sleeps, void (*work)(const worker *, void *), void *context) {
    (void)sleeps;
    if (threads != 1) {
        return false;
    }
    work(&(worker){.thread = 0, .threads = 1}, context);
    return true;
}

void team_set_schedule(schedule_kind kind, int chunk) {
    (void)kind;
    (void)chunk;
}

#endif

bool team_run(int threads, void (*work)(const worker *self, void *context), void *context) {
    return run(threads, false, work, context);
}

bool team_run_sleeping(int threads, void (*work)(const worker *self, void *context),
                       void *context) {
    return run(threads, true, work, context);
}
