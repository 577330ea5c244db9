#include "sim/process/changing_run.h"

#include "kernels/core/memory.h"
#include "sim/process/changes.h"

#include <stdlib.h>
#include <string.h>

static bool create(changing_run *p, failure *error) {
    if (p->scene->numbers && !p->backend->take_state) {
        return refuse(error,
                      "%s: bodies come and go in this scene, which needs the CPU, with any number "
                      "of --threads and --ranks",
                      p->scene->process.file);
    }
    p->step = p->since = lround(p->scene->time / p->scene->dt);
    p->run = p->backend->create(p->backend, p->scene, p->settings, error);
    return p->run != NULL;
}

static void forget_memory(changing_run *p) {
    free(p->memory);
    p->memory = NULL;
}

bool changing_run_start(changing_run *p, failure *error) {
    forget_memory(p);
    return create(p, error) && p->backend->start(p->run, error);
}

static size_t values_of_a_body(const integrator_variant *integrator) {
    return LOAD_VALUES + (size_t)integrator->values;
}

static bool resume(changing_run *p, failure *error) {
    return create(p, error) && p->backend->resume(p->run, p->memory, error);
}

bool changing_run_resume(changing_run *p, const integrator_variant *integrator,
                         const double *memory, failure *error) {
    size_t values = (size_t)scene_moving_count(p->scene) * values_of_a_body(integrator);
    p->integrator = integrator;
    p->memory = allocate_untouched(values, sizeof *memory);
    memcpy(p->memory, memory, values * sizeof *memory);
    return resume(p, error);
}

long changing_run_steps_ahead(const changing_run *p, long steps) {
    long ahead = p->scene->numbers ? changes_next(p->scene, p->step) - p->step : steps;
    return ahead < steps ? ahead : steps;
}

bool changing_run_advance(changing_run *p, long steps, failure *error) {
    forget_memory(p);
    p->step += steps;
    return p->backend->advance(p->run, steps, error);
}

static bool find_any_to_remove(const changing_run *p, bool *any, failure *error) {
    fetched_bodies bodies;
    if (!p->backend->fetch_bodies(p->run, &bodies, error)) {
        return false;
    }
    for (int i = 0; !*any && i < bodies.store->set.moving; i++) {
        *any = changes_remove(p->scene, bodies.store->set.poses[i].position);
    }
    *any = greatest_of(p->backend->processes, *any) > 0;
    return true;
}

// Ends the back end's run, and leaves its state in the scene and the memory.
static bool take_over(changing_run *p, failure *error) {
    run_state state;
    bool has_state = p->memory != NULL;
    if (!has_state && !p->backend->take_state(p->run, true, &state, error)) {
        return false;
    }
    p->backend->destroy(p->run);
    p->run = NULL;
    if (!has_state) {
        scene *s = p->scene;
        free(s->bodies);
        history_free(&s->history);
        s->bodies = state.scene.bodies;
        s->history = state.scene.history;
        s->time = (double)p->step * s->dt;
        p->integrator = state.integrator;
        p->memory = state.memory;
    }
    return true;
}

// Each new moving body is started as a simulation would start it, but alone.
static double *memory_of_new_bodies(const changing_run *p, const int32_t *former_ids,
                                    failure *error) {
    const scene *s = p->scene;
    scene fresh = *s;
    fresh.bodies = allocate((size_t)s->body_count, sizeof *fresh.bodies);
    fresh.body_count = 0;
    fresh.numbers = NULL;
    fresh.history = (history_list){.layout = s->history.layout};
    for (int id = 0; id < s->body_count; id++) {
        if (former_ids[id] < 0 && !s->bodies[id].fixed) {
            fresh.bodies[fresh.body_count++] = s->bodies[id];
        }
    }
    recipe r = recipe_default(s->kind, 1);
    r.integrator = p->integrator;
    simulation *sim = simulation_create(&fresh, &r);
    double *memory = simulation_start(sim, error) ? body_memory_export(&sim->bodies) : NULL;
    simulation_destroy(sim);
    free(fresh.bodies);
    return memory;
}

// `rows` has each former body's row in the memory.
static bool carry_memory(changing_run *p, const int32_t *former_ids, const int32_t *rows,
                         failure *error) {
    double *fresh = memory_of_new_bodies(p, former_ids, error);
    if (!fresh) {
        return false;
    }
    const scene *s = p->scene;
    size_t values = values_of_a_body(p->integrator);
    double *memory = allocate_untouched((size_t)scene_moving_count(s) * values, sizeof *memory);
    double *next = memory;
    size_t taken = 0;
    for (int id = 0; id < s->body_count; id++) {
        if (!s->bodies[id].fixed) {
            const double *from = former_ids[id] < 0
                                     ? fresh + taken++ * values
                                     : p->memory + (size_t)rows[former_ids[id]] * values;
            next = mempcpy(next, from, values * sizeof *from);
        }
    }
    free(fresh);
    free(p->memory);
    p->memory = memory;
    return true;
}

static bool change_bodies(changing_run *p, failure *error) {
    scene *s = p->scene;
    int32_t *rows = allocate((size_t)s->body_count, sizeof *rows);
    for (int id = 0, row = 0; id < s->body_count; id++) {
        rows[id] = s->bodies[id].fixed ? -1 : row++;
    }
    int32_t *former_ids = changes_apply(s, error);
    bool ok = former_ids && carry_memory(p, former_ids, rows, error);
    free(former_ids);
    free(rows);
    return ok;
}

bool changing_run_change(changing_run *p, bool last, failure *error) {
    const scene *s = p->scene;
    if (!s->numbers || p->step == 0 || (!last && changes_next(s, p->step - 1) != p->step)) {
        return true;
    }
    bool due = changes_are_due(s, p->step);
    if (!due && s->process.removal_count > 0 && !find_any_to_remove(p, &due, error)) {
        return false;
    }
    // Only a run that is started knows its contacts.
    return !due || (take_over(p, error) && change_bodies(p, error) &&
                    (last ? changing_run_start(p, error) : resume(p, error)));
}

bool changing_run_through(changing_run *p, long steps, failure *error) {
    for (long end = p->step + steps; p->step < end;) {
        if (!changing_run_change(p, false, error) ||
            !changing_run_advance(p, changing_run_steps_ahead(p, end - p->step), error)) {
            return false;
        }
    }
    return true;
}

bool changing_run_end(changing_run *p, bool ok) {
    forget_memory(p);
    return backend_end_run(p->backend, p->run, ok);
}
