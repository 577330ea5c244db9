#include "harness/run/limits.h"

#include <math.h>

enum { LEAST_TIME_LIMIT = 600 };

// A driver is stopped before the kernel has to choose a process to kill.
#define USABLE_SHARE 0.9

double time_limit(const effort *e) {
    return e->time_limit > 0 ? e->time_limit : fmax(LEAST_TIME_LIMIT, 10 * e->time_per_case);
}

size_t memory_limit(const effort *e, const json_t *machine, long jobs) {
    double share = USABLE_SHARE / (double)jobs;
    double usual = share * json_get_number(machine, "memory_bytes", 0);
    double quota = share * json_get_number(machine, "memory_quota_bytes", INFINITY);
    return (size_t)fmin(e->memory_limit > 0 ? e->memory_limit : usual, quota);
}
