// Threads on CPUs. The OpenMP runtime keeps its threads from region to region, and so their places.
#pragma once

#include "support/cpu_mask.h"
#include "support/error.h"

#include <jansson.h>

// Pins the threads in the order of support/topology.h, from the `first` CPU of that order on. It
// overrides the binding variables. Returns false if they could not be pinned.
bool pin_threads(int threads, int first, failure *error);

// Confines the calling thread, and the programs that it starts, to so many CPUs of the same order.
// It overrides the binding variables. Returns the CPUs, or NULL if it failed.
json_t *confine_to_cpus(int count, int first, failure *error);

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

// The CPUs that this process was given, whatever those variables say.
cpu_mask usable_cpus(void);
