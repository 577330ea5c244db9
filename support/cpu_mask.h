// A set of CPUs for sched_getaffinity and sched_setaffinity that suffices for large machines.
#pragma once

#include <sched.h>

typedef struct {
    cpu_set_t sets[8]; // of 1,024 CPUs each
} cpu_mask;

static inline int cpu_mask_count(const cpu_mask *mask) {
    return CPU_COUNT_S(sizeof mask->sets, mask->sets);
}
