// A rebuild of the pair list needs as much memory as the steps between two rebuilds, but little of
// the same. So a large system gives each array's pages back while it is not in use.
#pragma once

#include "sim/simulation.h"

// Makes it `low_memory` if it is large, and its rebuilds are far apart. Its boxes and their pairs
// are then not to be read.
void save_memory_if_large(simulation *sim);

// The `on_phase` of a simulation's neighbour search. It does nothing unless that is `low_memory`.
void release_idle_memory(void *context, rebuild_phase phase, const worker *self);
