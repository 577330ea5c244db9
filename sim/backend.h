// A back end takes the steps of a scene: on this process's threads, on MPI ranks, or on an OpenCL
// device. Measuring, simulating and listing contacts are written once, over this table.
//
// A run is one simulation on a back end. It is created, then started or resumed, then advanced.
// Between calls it is at a whole step. Where several processes share a run, each makes every call.
#pragma once

#include "sim/contact_list.h"
#include "sim/output/run_state.h"
#include "sim/rare_work.h"
#include "sim/simulation_view.h"
#include "sim/summary.h"

// The processes that share a run. {0} is one process alone.
typedef struct {
    bool only_helps; // this is not the first, which alone gathers, prints and writes
    // The greatest of the values that they all give, so it also waits for them all.
    double (*greatest)(double own);
} process_group;

static inline double greatest_of(process_group group, double own) {
    return group.greatest ? group.greatest(own) : own;
}

// What a run is to do besides its steps. Each costs time.
typedef struct {
    bool keeps_contacts; // for `list_contacts`
    bool keeps_energy;   // for `energy`
    bool times_kernels;  // on a device
    // One for each thread, or NULL. The caller starts and stops them, and watches the workers.
    stage_clock *clocks;
} run_settings;

// They belong to the run, and last until the next call to it.
typedef struct {
    const scene *scene;      // the materials and the periodic box of the whole; not its bodies
    const body_store *store; // ids, shapes, poses and motions; empty in a process that only helps
} fetched_bodies;

// Returns a copy of a thread's worker, which tells the caller when that thread waits.
typedef worker (*worker_watch)(void *context, const worker *self);

// Each kind of back end begins its own struct with this.
typedef struct backend {
    process_group processes;

    // NULL if it fails. The back end and the scene must outlive the run.
    void *(*create)(const struct backend *self, const scene *s, run_settings settings,
                    failure *error);
    // Finds the contacts and the loads of the scene as it is given.
    bool (*start)(void *run, failure *error);
    // After a failure of this or any other call, the run can only be ended.
    bool (*advance)(void *run, long steps, failure *error);
    // Whether the last step rebuilt this process's pair list.
    bool (*rebuilt)(void *run);
    bool (*fetch_bodies)(void *run, fetched_bodies *bodies, failure *error);
    // Fails if a motion is not finite.
    bool (*summarise)(void *run, summary *total, failure *error);
    // Of a run that has just been started, in any order; in the first process. The caller frees
    // them. NULL if it fails.
    listed_contact *(*list_contacts)(void *run, int *count, failure *error);
    void (*destroy)(void *run); // through `backend_end_run`

    // The rest are NULL where a back end lacks them.

    energy_terms (*energy)(void *run);
    // Of the whole scene, since the last call.
    step_tally (*take_tally)(void *run);
    // The same in every process.
    rare_cycles (*cycles)(void *run);
    // Has the next step do this work though it is not due, so that its cost can be measured.
    void (*hasten)(void *run, rare_kind kind);

    // Everything that is needed to go on: in the first process, or `everywhere`. Fails if a motion
    // is not finite. The caller frees it with `run_state_free`.
    bool (*take_state)(void *run, bool everywhere, run_state *state, failure *error);
    // In place of `start`, for a run that was created with a state's scene. Every process gives the
    // whole `memory`. The run's contacts are not known until it has taken a step.
    bool (*resume)(void *run, const double *memory, failure *error);

    // `advance` within the caller's parallel region, as `simulation_advance_in_team`.
    bool (*advance_in_team)(void *run, long steps, const worker *self, failure *error);
    // For a back end that opens its own parallel regions instead.
    void (*watch_threads)(void *run, worker_watch watch, void *context);
} backend;

// Before steps that are timed: forgets the tally so far, and waits for all processes.
static inline void backend_begin_timing(const backend *b, void *run) {
    if (b->take_tally) {
        b->take_tally(run);
    }
    greatest_of(b->processes, 0);
}

// Destroys the run, if there is one, and returns `ok`. A shared run is left alone after a failure:
// destroying it would wait for processes that know nothing of that, so the caller must abort them.
static inline bool backend_end_run(const backend *b, void *run, bool ok) {
    if (run && (ok || !b->processes.greatest)) {
        b->destroy(run);
    }
    return ok;
}

// The threads of this process. Its scenes must be tiled already.
typedef struct {
    backend base;
    recipe recipe;
} cpu_backend;

cpu_backend cpu_backend_of(const recipe *r);
