// What code outside sim/ may see of a simulation, to verify a step or to record a stage's input.
// What is pointed to belongs to the simulation, and changes with its next step.
#pragma once

#include "sim/simulation.h"

const scene *simulation_scene(const simulation *sim);
long simulation_step(const simulation *sim);
const body_store *simulation_bodies(const simulation *sim);
const box_set *simulation_boxes(const simulation *sim);
const pair_list *simulation_pairs(const simulation *sim);

// How long the pair list was before its last rebuild.
int simulation_earlier_pair_count(const simulation *sim);

// The widest gap across which the law keeps a contact.
double simulation_gap(const simulation *sim);

// What the force loop was given in the last step, and has left there.
const force_job *simulation_force_job(const simulation *sim);

// Call these before it is started. Keeping the contacts keeps their pairs' loads too.
void simulation_keep_contacts(simulation *sim);
void simulation_keep_pair_loads(simulation *sim);

// What each thread found: the broadphase at the last rebuild, and the overlap in the last step, if
// contacts are kept. The caller frees the array, but not what its items point to.
box_pair_list *simulation_found_pairs(const simulation *sim, int *lists);
contact_stream *simulation_found_contacts(const simulation *sim, int *streams);

// Sums over steps.
typedef struct {
    double seconds[STAGES]; // of the stage clocks since their start: means over the threads
    int64_t counts[FAMILIES][MOST_COUNTS];
    double pairs, contacts, rebuilds;
    double skin; // no sum; NAN where ranks may differ in it
} step_tally;

// Since the last call.
step_tally simulation_take_tally(simulation *sim);
