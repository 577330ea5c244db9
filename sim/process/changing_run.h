// A run whose bodies may come and go, on any back end that can give and take a state. A change ends
// the back end's run, edits the scene, and resumes a new run from it, which loses nothing.
#pragma once

#include "sim/backend.h"

typedef struct {
    const backend *backend;
    scene *scene; // a change brings it to the run's present state
    run_settings settings;
    void *run;  // a change replaces it
    long step;  // since the scene's time 0
    long since; // the step at which `run` began

    // Until a resumed run takes a step, it cannot give its state. That is then the scene with
    // these.
    const integrator_variant *integrator;
    double *memory; // or NULL
} changing_run;

// Each creates the back end's run, for a struct with its first three members set.
bool changing_run_start(changing_run *p, failure *error);
bool changing_run_resume(changing_run *p, const integrator_variant *integrator,
                         const double *memory, failure *error);

// At most `steps`, and not past the next change.
long changing_run_steps_ahead(const changing_run *p, long steps);
bool changing_run_advance(changing_run *p, long steps, failure *error);

// Makes the changes that are due at this step; call it once, after any snapshot. At the `last` step
// they are made even if it is not one of changes_next, and the run cannot go on.
bool changing_run_change(changing_run *p, bool last, failure *error);

// Takes so many steps with their changes, but for those of the last step.
bool changing_run_through(changing_run *p, long steps, failure *error);

// As backend_end_run.
bool changing_run_end(changing_run *p, bool ok);
