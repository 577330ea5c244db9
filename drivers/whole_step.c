// Whole steps by the wall clock. Every pass starts from the settled scene and takes the same steps.

#include "drivers/measure.h"
#include "drivers/verify/history.h"
#include "sim/low_memory.h"
#include "support/clock.h"
#include "support/json.h"

#include <stdlib.h>

typedef struct {
    subject base;
    const scene *scene;
    recipe recipe;
} whole_step;

static bool verify_pairs_of(const simulation *sim, verdict *v) {
    box_pair_list *found = allocate((size_t)sim->workers, sizeof *found);
    for (int t = 0; t < sim->workers; t++) {
        found[t] = sim->table.inboxes[t].found;
    }
    broadphase_job job = {
        .boxes = sim->boxes.boxes, .count = sim->boxes.count, .moving = sim->boxes.moving};
    int32_t *ids = box_ids(sim);
    bool right = verify_pairs(&job, found, sim->workers, ids, &sim->recipe.broadphase->info, v);
    free(ids);
    free(found);
    return right;
}

static bool verify_contacts_of(const simulation *sim, const history_list *before, verdict *v) {
    contact_stream *found = allocate((size_t)sim->recipe.threads, sizeof *found);
    for (int t = 0; t < sim->recipe.threads; t++) {
        found[t] = sim->threads[t].kept;
    }
    overlap_job job = {.bodies = &sim->bodies.set, .pairs = &sim->table.list, .gap = sim->law.gap};
    bool approximate = sim->recipe.overlap->info.approximate || sim->recipe.law->info.approximate;
    bool right = verify_contacts(&job, found, sim->recipe.threads, sim->bodies.ids,
                                 sim->recipe.overlap, (int)sim->step, v) &&
                 verify_law(&sim->threads[0].force, &simulation_table(sim)->pools, before, found,
                            sim->recipe.threads, sim->bodies.ids, approximate, v);
    free(found);
    return right;
}

// Gear's corrector moves the bodies after their contacts were found, so this comes before it.
static bool verify_forces(const simulation *sim, const history_list *before, verdict *v) {
    summation_job sums = simulation_summation_job(sim, sim->step);
    return (!simulation_rebuilt(sim) || verify_pairs_of(sim, v)) &&
           verify_contacts_of(sim, before, v) && verify_loads(&sums, sim->bodies.ids, v);
}

static bool verify(subject *self, verdict *v, failure *error) {
    const whole_step *w = (whole_step *)self;
    simulation *sim = simulation_create(w->scene, &w->recipe);
    motion_check *check = motion_check_create(w->scene);
    history_list before = history_at_start(w->scene);
    sim->keep_contacts = true;
    bool ran = simulation_start(sim, error);
    while (ran) {
        bool right = verify_forces(sim, &before, v);
        history_free(&before);
        before = simulation_history(sim, sim->step);
        history_both_ways(&before);
        simulation_end_step(sim);
        if (!right || !verify_motion(check, &sim->bodies, simulation_gravity(sim, sim->step), v)) {
            blame_frame(v, sim->step);
            break;
        }
        if (sim->step == self->frames) {
            break;
        }
        ran = simulation_begin_step(sim, error);
    }
    history_free(&before);
    motion_check_destroy(check);
    simulation_destroy(sim);
    return ran;
}

typedef struct {
    simulation *sim;
    int steps;
    pass *pass;
    failure *error;
    bool ran;
} timed_call;

static void run_steps(const worker *self, void *context) {
    timed_call *call = context;
    team_barrier(self);
    double began = clock_seconds();
    bool ran = simulation_advance_in_team(call->sim, call->steps, self, call->error);
    if (self->thread == 0) {
        call->pass->seconds = clock_seconds() - began;
        call->ran = ran;
    }
}

static void count_steps(const worker *self, void *context) {
    timed_call *call = context;
    counter_session *counters = call->pass->counters;
    worker watched = counters_watch(counters, self);
    int stride = counters_need_single_steps(counters, call->pass->counter_pass) ? 1 : call->steps;
    team_barrier(self);
    double began = clock_seconds();
    bool ran = true;
    for (int step = 0; ran && step < call->steps; step += stride) {
        counters_start(counters, self->thread);
        ran = simulation_advance_in_team(call->sim, stride, &watched, call->error);
        counters_stop(counters, self->thread);
    }
    if (self->thread == 0) {
        call->pass->seconds = clock_seconds() - began;
        call->ran = ran;
    }
}

static void attach_counters(const worker *self, void *context) {
    const pass *p = context;
    counters_attach(p->counters, p->counter_pass, self->thread);
}

static void detach_counters(const worker *self, void *context) {
    const pass *p = context;
    counters_detach(p->counters, self->thread);
}

// The caller destroys *sim.
static bool run_pass(const whole_step *w, bool by_stage, pass *p, simulation **sim,
                     failure *error) {
    *sim = simulation_create(w->scene, &w->recipe);
    save_memory_if_large(*sim);
    double began = clock_seconds();
    if (!simulation_start(*sim, error)) {
        return false;
    }
    p->cold_seconds = clock_seconds() - began;
    (*sim)->timed = by_stage;
    simulation_reset_tallies(*sim);
    timed_call call = {*sim, w->base.frames, p, error, false};
    return team_run(w->recipe.threads, p->counters ? count_steps : run_steps, &call) && call.ran;
}

// Counters are attached before the cold step, which thus warms simulated caches too.
static bool time_pass(subject *self, pass *p, failure *error) {
    const whole_step *w = (whole_step *)self;
    if (p->counters) {
        team_run(w->recipe.threads, attach_counters, p);
    }
    simulation *sim;
    bool ran = run_pass(w, false, p, &sim, error);
    if (p->counters) {
        team_run(w->recipe.threads, detach_counters, p);
    }
    simulation_destroy(sim);
    return ran;
}

// The clocks between the stages cost a little, so they get passes of their own: up to three while
// those are short. Each stage has its least time, since one interruption would spoil a share.
static bool time_stages(const whole_step *w, double seconds[STAGES], simulation **sim,
                        failure *error) {
    double end = clock_seconds() + 0.25;
    for (int n = 0; n == 0 || (n < 3 && clock_seconds() < end); n++) {
        simulation_destroy(*sim);
        if (!run_pass(w, true, &(pass){0}, sim, error)) {
            return false;
        }
        for (int stage = 0; stage < STAGES; stage++) {
            seconds[stage] =
                fmin(n == 0 ? (double)INFINITY : seconds[stage], (*sim)->threads[0].seconds[stage]);
        }
    }
    return true;
}

static bool report(subject *self, json_t *record, failure *error) {
    simulation *sim = NULL;
    double seconds[STAGES] = {0};
    bool ran = time_stages((whole_step *)self, seconds, &sim, error);
    double steps = self->frames;
    json_t *stages = json_object();
    for (int stage = 0; stage < STAGES; stage++) {
        json_object_set_new(stages, stage == FORCE ? "force" : family_names[stage],
                            json_finite(seconds[stage] / steps));
    }
    json_object_set_new(record, "stages", stages);
    double contacts = 0;
    for (int t = 0; t < sim->recipe.threads; t++) {
        contacts += (double)sim->threads[t].contacts_found;
        for (family f = 0; f < FAMILIES; f++) {
            report_counts(record, sim->recipe.variants[f], sim->threads[t].counts[f], self->frames);
        }
    }
    json_object_update_new(json_object_get(record, "work"),
                           json_pack("{s:f, s:f, s:f}", "pairs",
                                     (double)sim->threads[0].pairs_listed / steps, "contacts",
                                     contacts / steps, "rebuilds", (double)sim->rebuilds / steps));
    json_object_set_new(json_object_get(record, "options"), "skin", json_finite(sim->boxes.skin));
    simulation_destroy(sim);
    return ran;
}

static void destroy(subject *self) {
    free(self);
}

// By the default variants, so that every case of a study has the same number.
static bool count_frames(const whole_step *w, frame_plan plan, int *frames, failure *error) {
    *frames = plan.count;
    if (!plan.to_rebuild) {
        return true;
    }
    recipe usual = recipe_default(w->scene->kind, w->recipe.threads);
    usual.options = w->recipe.options;
    simulation *sim = simulation_create(w->scene, &usual);
    save_memory_if_large(sim);
    bool ran = simulation_start(sim, error);
    while (ran && !frames_suffice(plan, sim)) {
        ran = simulation_advance(sim, 1, error);
    }
    *frames = (int)sim->step;
    simulation_destroy(sim);
    return ran;
}

subject *whole_step_create(const scene *s, const recipe *r, frame_plan plan, failure *error) {
    whole_step *w = allocate(1, sizeof *w);
    *w = (whole_step){{0, verify, time_pass, report, destroy}, s, *r};
    if (!count_frames(w, plan, &w->base.frames, error)) {
        free(w);
        return NULL;
    }
    return &w->base;
}
