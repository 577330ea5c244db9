#include "sim/settle.h"

#include "sim/settled_cache.h"
#include "sim/simulation.h"

enum { STEPS_BETWEEN_REPORTS = 100 };

typedef struct {
    int threads;
    progress_function progress;
} settling;

static bool take_steps(scene *s, void *context, failure *error) {
    const settling *how = context;
    recipe r = recipe_default(s->kind, how->threads);
    simulation *sim = simulation_create(s, &r);
    bool ok = simulation_start(sim, error);
    while (ok && sim->step < s->settle) {
        long left = s->settle - sim->step;
        ok = simulation_advance(sim, left < STEPS_BETWEEN_REPORTS ? left : STEPS_BETWEEN_REPORTS,
                                error);
        if (ok && how->progress) {
            how->progress("settling", sim->step, s->settle);
        }
    }
    if (ok) {
        simulation_export(sim, s);
    }
    simulation_destroy(sim);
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
