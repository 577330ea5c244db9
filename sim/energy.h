// The energy balance of a simulation. Each part is found by itself, and none as what the others
// leave, so their sum shows whether the law and the integrator conserve energy.
#pragma once

#include "sim/body_store.h"

// In joules.
typedef struct {
    double kinetic;
    double potential;  // of gravity along the open axes, from the origin
    double elastic;    // in the contacts
    double dissipated; // by damping and friction, since the start
} energy_balance;

// What a back end adds up.
typedef struct {
    double kinetic, potential;
    double contact_potential, springs; // now
    double work; // that damping and the springs have done on the bodies since the start
} energy_terms;

// Adds a moving body's kinetic and potential energy.
void energy_add_body(energy_terms *terms, const scene *s, const body_store *store, int index);

// Follows the balance through a run. It starts as {0}.
typedef struct {
    bool begun;
    energy_balance start, now;
    double springs, work; // the terms when it was last noted
    double most_released; // by gravity and adhesion, at any look so far
} energy_ledger;

void energy_note(energy_ledger *ledger, energy_terms terms);

// Whether walls, shaking, or gravity along a periodic axis can put energy into the scene.
bool scene_is_driven(const scene *s);

// The energy that the run has gained, as a share of what it had and was given. 0 if that is
// within what the balance can tell.
double energy_gain(const energy_ledger *ledger);
