// Threads. One parallel region stays open across many steps, and every thread in it calls each
// kernel with the same job. A kernel splits the work with `team_share` or an orphaned
// `OMP(for ... nowait)`, and may use barriers. It need not end with one: the caller provides it.
#pragma once

#include "kernels/core/linkage.h"

#include <stdbool.h>
#include <stdint.h>

BEGIN_C_LINKAGE

// An OpenMP directive that the serial builds leave out.
#ifdef _OPENMP
#define OMP(...) OMP_PRAGMA(omp __VA_ARGS__)
#define OMP_PRAGMA(...) _Pragma(#__VA_ARGS__)
#elif defined(DEMBENCH_TWINS_SHARE)
#define OMP(...) _Pragma("GCC error \"this file has begun to use OpenMP: run cmake again\"")
#else
#define OMP(...)
#endif

// One thread's view of its team.
typedef struct {
    int thread; // from 0
    int threads;
    struct team *team;
    // If set, it is called as this thread arrives at a barrier, and again as it leaves.
    void (*on_wait)(void *wait_context, bool waiting);
    void *wait_context;
} worker;

// From `begin` up to, but without, `end`.
typedef struct {
    int begin, end;
} range;

// Runs `work` on each of `threads` threads, and returns true. Returns false, having done nothing,
// if the build or the OpenMP runtime cannot give that many.
bool team_run(int threads, void (*work)(const worker *self, void *context), void *context);

// The same, but its threads sleep at barriers. That is slow, and suits far more threads than CPUs.
bool team_run_sleeping(int threads, void (*work)(const worker *self, void *context), void *context);

// Returns when every thread has arrived; what each wrote before is then visible to all.
void team_barrier(const worker *self);

// This thread's part of `count` items. Parts begin at multiples of `multiple`.
static inline range team_share(const worker *self, int count, int multiple) {
    int64_t units = ((int64_t)count + multiple - 1) / multiple;
    int64_t begin = units * self->thread / self->threads * multiple;
    int64_t end = units * (self->thread + 1) / self->threads * multiple;
    return (range){begin < count ? (int)begin : count, end < count ? (int)end : count};
}

// What `schedule(runtime)` means in the regions that follow. A chunk of 0 is OpenMP's default.
typedef enum { SCHEDULE_STATIC, SCHEDULE_DYNAMIC, SCHEDULE_GUIDED } schedule_kind;
void team_set_schedule(schedule_kind kind, int chunk);

END_C_LINKAGE
