// Threads on CPUs. The OpenMP runtime keeps its threads from region to region, and so their places.
#pragma once

#include "support/error.h"

#include <jansson.h>
#include <sched.h>

// Pins the threads in the order of support/topology.h, from the `first` CPU of that order on. It
// overrides the binding variables. Returns false if they could not be pinned.
bool pin_threads(int threads, int first, failure *error);

// The CPU that each thread is on.
json_t *thread_placement(int threads);

// Those of the variables that tell an OpenMP runtime where threads go which are set, with their
// values. NULL if none is.
json_t *binding_variables(void);

// Frees the calling thread from the place that they gave it, so that the programs which it starts
// may use all the CPUs that this one was given.
void restore_starting_cpus(void);

// The same, and removes them from the environment.
void override_binding_variables(void);

typedef struct {
    cpu_set_t sets[8]; // of 1,024 CPUs each
} cpu_mask;

// The CPUs that this process was given, whatever those variables say.
cpu_mask usable_cpus(void);

static inline int cpu_mask_count(const cpu_mask *mask) {
    return CPU_COUNT_S(sizeof mask->sets, mask->sets);
}
