// A running simulation. Between calls it is at a whole step: the loads are those of the poses.
#pragma once

#include "kernels/law/force_loop.h"
#include "kernels/model.h"
#include "sim/energy.h"
#include "sim/law_settings.h"
#include "sim/pairs/neighbours.h"
#include "sim/passing.h"
#include "sim/recipe.h"
#include "sim/stage_clock.h"

#include <stdatomic.h>

// What belongs to one thread.
typedef struct {
    contact_stream contacts;
    contact_stream kept; // a copy of the last step's contacts, if `keep_contacts`
    force_job force;
    multi_point_scratch multi_point;
    skin_watch skin;
    double stride;      // as in `overlap_job`, of its own bodies
    long stride_step;   // in which that was found
    energy_sums energy; // if `keeps_energy`
    passing_watch passing;
    int64_t counts[FAMILIES][MOST_COUNTS];
    int64_t contacts_found, pairs_listed; // summed over the steps
    struct simulation *simulation;
} simulation_thread;

typedef struct simulation {
    const scene *scene;
    recipe recipe;
    const contact_model *model;
    prepared_law law;
    double longest_arm;     // of a point that turning brings nearer to anything
    void *states[FAMILIES]; // of the variants
    bool fused;
    bool variant_knows_law; // the overlap variant has a `find_loads` that can apply it
    bool watches_passing;   // there are meshes to pass through
    int workers;            // the threads of every stage but the overlap
    simulation_thread *threads;

    body_store bodies;
    box_set boxes;
    pair_table table;
    neighbour_search neighbours; // keeps those three up to date
    long step, rebuilds;

    // For the caller to set.
    stage_clock *clocks; // one for each thread, or NULL
    bool keep_contacts, keeps_energy;
    bool low_memory;      // see low_memory.h
    bool keep_pair_loads; // which `keep_contacts` does too; a fused force loop need not store them

    // Written only when something happens, so that reading them on every step costs nothing.
    alignas(CACHE_LINE) atomic_long rebuild_step;
    atomic_bool too_stiff, passed_through;
} simulation;

// The scene and the options must outlive it. It has no loads until it is started.
simulation *simulation_create(const scene *s, const recipe *r);
void simulation_destroy(simulation *sim);

// Finds the contacts and the loads of the scene as it is given.
bool simulation_start(simulation *sim, failure *error);

// Instead of that, takes the scene's history as it is, and leaves the loads and the integrator's
// memory for the caller to fill in. There is no pair list until a step has been taken.
void simulation_resume(simulation *sim);

// The bits of the result do not depend on how the steps are divided among calls. After a failure
// the simulation can only be destroyed.
bool simulation_advance(simulation *sim, long steps, failure *error);

// The same from within a parallel region of the recipe's threads, for a caller that has work of its
// own to do there. Every thread gets the same result; only thread 0 fills in the failure.
bool simulation_advance_in_team(simulation *sim, long steps, const worker *self, failure *error);

// One step in its two halves, for a caller that looks at the contacts between them. At step 0 the
// second half does nothing.
bool simulation_begin_step(simulation *sim, failure *error);
void simulation_end_step(simulation *sim);

// A step in three phases, for a caller that adds loads of its own before the last. Every thread of
// a parallel region calls them, and the caller keeps `step` up to date. Moving first concludes the
// step before, if `end_last`. A thread's loads are complete on return only for its own bodies.
void simulation_move(simulation *sim, long step, bool end_last, const worker *self);
bool simulation_evaluate(simulation *sim, long step, const worker *self, failure *error);
void simulation_conclude(simulation *sim, long step, const worker *self);

// A step notices a value that is not finite only in the next; this looks at the last one's.
bool simulation_is_finite(const simulation *sim, failure *error);

// Whether the pair list was made anew in the last step.
static inline bool simulation_rebuilt(const simulation *sim) {
    return sim->rebuild_step == sim->step;
}

// Sets the counts of work to zero.
void simulation_reset_tallies(simulation *sim);

// Without a thread's `counts`.
summation_job simulation_summation_job(const simulation *sim, long step);

// The stamp of the pairs that touch now.
static inline uint32_t simulation_stamp(long step) {
    // 0 stands for never, also as the stamp before the first.
    return (uint32_t)step + 2;
}

// Whether the overlap variant's `find_loads` is the force loop.
static inline bool variant_applies_law(const simulation *sim) {
    const overlap_variant *variant = sim->recipe.overlap;
    return sim->variant_knows_law && (sim->fused || variant->prepare_loads);
}

// The pair table, with its history and stamps brought up to date: a fused force loop keeps them to
// itself. The second is one thread's part of that.
const pair_table *simulation_table(const simulation *sim);
void simulation_write_springs(const simulation *sim, int thread);

double simulation_time(const simulation *sim);

// With the shaking, so many steps after the scene's own time.
vec3 scene_gravity(const scene *s, long step);

static inline vec3 simulation_gravity(const simulation *sim, long step) {
    return scene_gravity(sim->scene, step);
}

// The history of the contacts of `step`, which is the last, by the bodies' ids and `with_offsets`.
history_list simulation_history(const simulation *sim, long step);

// Adds its bodies and contacts. It must have `keeps_energy`.
void simulation_add_energy(const simulation *sim, energy_terms *terms);

// Writes the bodies, the history and the time into a scene with the same bodies.
void simulation_export(const simulation *sim, scene *s);

// For each id, the body's present index. The caller frees it.
int32_t *simulation_places(const simulation *sim);
