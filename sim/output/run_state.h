// A run at a whole step, taken out of its back end. A snapshot stores it. A caller may also change
// its bodies, and then resume a new run from it.
#pragma once

#include "sim/output/body_memory.h"
#include "sim/simulation.h"

typedef struct {
    // Whole and tiled, at the run's present time. It owns its bodies and its history, and shares
    // the rest with the run's scene.
    scene scene;
    const integrator_variant *integrator;
    double *memory; // as in body_memory.h
} run_state;

run_state run_state_of(const simulation *sim);

// In place of `simulation_start`, for a new simulation of a state's scene with its integrator.
void run_state_resume(simulation *sim, const double *memory);

void run_state_free(run_state *state);
