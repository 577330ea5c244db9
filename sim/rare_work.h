// Work that only some steps do. It comes in cycles, which a timed window must bear its share of.
#pragma once

#include "sim/simulation.h"

typedef enum {
    RARE_REBUILD,    // of the pair list
    RARE_REORDERING, // of the bodies in memory, with a rebuild; variants then forget what they knew
    RARE_GHOSTS,     // ranks choose them anew
    RARE_MIGRATION,  // ranks hand bodies over, and then choose ghosts
    RARE_KINDS,
    NO_RARE_WORK = RARE_KINDS,
} rare_kind;

// For each kind, the cycles since a run began: the whole part counts how often the work was done,
// and the fraction says how far the bodies have gone towards its next time. NAN where the back end
// has no such work.
typedef struct {
    double of[RARE_KINDS];
} rare_cycles;

// Work that is overdue is still to come, so the fraction stays below 1.
static inline double cycles_of(long done, double towards_next) {
    return (double)done + lesser(greater(towards_next, 0), 0.999);
}

rare_cycles simulation_cycles(const simulation *sim);

// Has the next step rebuild the pair list, or reorder too, though neither is due.
void simulation_hasten(simulation *sim, rare_kind kind);
