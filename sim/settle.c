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

// Over the true step, after so many of the stages.
static double step_of_stage(soft_settling softly, int stage, int stages) {
    return pow(softly.step_ratio, 1 - (double)stage / stages);
}

// A bed takes a time to expand that goes as the root of its overlaps. Those of polyhedra, which are
// the slowest to shrink, go as the step to the power 2/3.
static long steps_of_stage(soft_settling softly, int stage, int stages) {
    enum { STEPS_AT_FIRST = 350 };
    return lround(STEPS_AT_FIRST * pow(softly.step_ratio, 2.0 / 3 * stage / stages));
}

// Most of the time passes at the softened moduli. They then rise in stages, by at most a factor of
// two each, so that the bed can shed the energy that its overlaps gain. The last has the true ones.
static bool take_soft_steps(scene *s, void *context, failure *error) {
    const scene true_scene = *s;
    int stages = (int)ceil(log2(s->softly.modulus_ratio));
    double rising = 0; // the time of those stages, in true steps
    for (int stage = 1; stage <= stages; stage++) {
        rising += (double)steps_of_stage(s->softly, stage, stages) *
                  step_of_stage(s->softly, stage, stages);
    }
    if (rising >= (double)s->settle) {
        return take_steps(s, context, error);
    }
    bool ok = true;
    for (int stage = 0; ok && stage <= stages; stage++) {
        double softer = pow(s->softly.modulus_ratio, 1 - (double)stage / stages);
        s->materials = scene_softened_materials(&true_scene, softer);
        s->dt = true_scene.dt * step_of_stage(s->softly, stage, stages);
        s->settle = stage > 0 ? steps_of_stage(s->softly, stage, stages)
                              : lround(((double)true_scene.settle - rising) / s->softly.step_ratio);
        ok = take_steps(s, context, error);
        free(s->materials);
    }
    s->materials = true_scene.materials;
    s->dt = true_scene.dt;
    s->settle = true_scene.settle;
    s->time = round(s->time / s->dt) * s->dt;
    return ok;
}

bool scene_settle(scene *s, int threads, progress_function progress, failure *error) {
    settle_function how = s->softly.modulus_ratio > 0 ? take_soft_steps : take_steps;
    if (s->settle > 0 && !scene_settle_cached(s, how, &(settling){threads, progress}, error)) {
        return false;
    }
    scene_tile(s);
    return true;
}
