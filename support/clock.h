#pragma once

#include <time.h>

static inline double seconds_on(clockid_t which) {
    struct timespec now;
    clock_gettime(which, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

// Seconds on a clock that never jumps.
static inline double clock_seconds(void) {
    return seconds_on(CLOCK_MONOTONIC);
}

// Seconds for which the calling thread has had a CPU. It takes a system call.
static inline double thread_cpu_seconds(void) {
    return seconds_on(CLOCK_THREAD_CPUTIME_ID);
}
