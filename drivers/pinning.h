// Threads on CPUs. The OpenMP runtime keeps its threads from region to region, and so their places.
#pragma once

#include "support/error.h"

#include <jansson.h>

// Pins the threads, one to a core from the `first` allowed core on. Second hardware threads come
// after all first ones, and then it starts over. Leaves them to the runtime if the user has told it
// where they go. Returns false if they could not be pinned.
bool pin_threads(int threads, int first, failure *error);

// The CPU that each thread is on.
json_t *thread_placement(int threads);
