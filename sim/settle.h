// From a request to a scene that is ready to be timed.
#pragma once

#include "sim/process/changing_run.h"
#include "sim/scene.h"

// Told now and then how many of the settling steps are done.
typedef void (*progress_function)(const char *task, long done, long steps);

// Takes so many steps of a run that has started. `progress` may be NULL.
bool settle_run(changing_run *run, long steps, progress_function progress, failure *error);

// Takes the scene's `settle` steps with the default variants, or finds their result in the cache,
// and then tiles it. The state does not depend on the threads. `progress` may be NULL.
bool scene_settle(scene *s, int threads, progress_function progress, failure *error);
