#include "sim/settle.h"

#include "sim/process/changes.h"
#include "sim/settled_cache.h"
#include "sim/simulation.h"

#include <stdlib.h>

enum { STEPS_BETWEEN_REPORTS = 100 };

typedef struct {
    int threads;
    progress_function progress;
} settling;

bool settle_run(changing_run *run, long steps, progress_function progress, failure *error) {
    for (long done = 0; done < steps;) {
        long batch = steps - done < STEPS_BETWEEN_REPORTS ? steps - done : STEPS_BETWEEN_REPORTS;
        if (!changing_run_through(run, batch, error)) {
            return false;
        }
        done += batch;
        if (progress) {
            progress("settling", done, steps);
        }
    }
    return true;
}

static bool take_steps(scene *s, void *context, failure *error) {
    const settling *how = context;
    recipe r = recipe_default(s->kind, how->threads);
    cpu_backend cpu = cpu_backend_of(&r);
    changing_run run = {.backend = &cpu.base, .scene = s};
    bool ok = changing_run_start(&run, error) && settle_run(&run, s->settle, how->progress, error);
    if (ok) {
        simulation_export(run.run, s);
    }
    if (!changing_run_end(&run, ok)) {
        return false;
    }
    // A plug that lasts as long as the settling is gone from what is timed or exported.
    int32_t *former_ids = s->numbers ? changes_apply(s, error) : NULL;
    ok = former_ids || !s->numbers;
    free(former_ids);
    return ok;
}

bool scene_settle(scene *s, int threads, progress_function progress, failure *error) {
    if (s->settle > 0 &&
        !scene_settle_cached(s, take_steps, &(settling){threads, progress}, error)) {
        return false;
    }
    scene_tile(s);
    return true;
}
