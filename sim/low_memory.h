// A rebuild of the pair list needs as much memory as the steps between two rebuilds, but little of
// the same. So a large system gives each array's pages back while it is not in use.
#pragma once

#include "sim/simulation.h"

// Makes it `low_memory` if it is large, and its rebuilds are far apart. Its boxes and their pairs
// are then not to be read.
void save_memory_if_large(simulation *sim);

// The moments of a rebuild, in order.
typedef enum { BEFORE_SEARCH, AFTER_SEARCH, BEFORE_SORTING, AFTER_SORTING } rebuild_phase;

// Every thread of the rebuild calls it. It does nothing unless the simulation is `low_memory`.
void release_idle_memory(simulation *sim, rebuild_phase phase, const worker *self);
