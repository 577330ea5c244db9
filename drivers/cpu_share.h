// How much of the wall time the threads had a CPU for. They spin while they wait for each other, so
// the rest went to other programs, a quota or the hypervisor, or to a variant that sleeps.
#pragma once

#include "support/clock.h"

#include <stdatomic.h>

// Sums over the threads of a pass, in nanoseconds.
typedef struct {
    atomic_llong cpu, wall;
} cpu_tally;

typedef struct {
    double cpu, wall;
} cpu_mark;

static inline cpu_mark cpu_mark_now(void) {
    double cpu = thread_cpu_seconds(); // first, since the thread may lose its CPU in a system call
    return (cpu_mark){cpu, clock_seconds()};
}

// Adds the calling thread's times since its mark.
static inline void cpu_tally_add(cpu_tally *tally, cpu_mark since) {
    tally->wall += (long long)(1e9 * (clock_seconds() - since.wall));
    tally->cpu += (long long)(1e9 * (thread_cpu_seconds() - since.cpu));
}
