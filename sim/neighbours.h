// Keeps a simulation's pair list true: notices when the skin is used up, and makes the list anew.
#pragma once

#include "sim/simulation.h"

// Whether one of these bodies has gone more than this share of the way that the skin allows.
bool skin_used_beyond(const simulation *sim, range bodies, double share);

// Whether a pair that is not listed could touch because of these bodies.
static inline bool skin_used_up(const simulation *sim, range bodies) {
    return skin_used_beyond(sim, bodies, 1);
}

// Every thread of the workers calls this. The list is ready after the caller's next barrier. It
// does nothing if a body is broken.
void neighbours_rebuild(simulation *sim, long step, const worker *self);

// Wraps and sorts the bodies, and forgets the list. The history of `last_stamp` follows its
// bodies, also across the periodic boundary.
void neighbours_renumber(simulation *sim, uint32_t last_stamp);

// The first body that the last rebuild found not finite or too fast for the step, or -1.
int broken_body(const simulation *sim);
