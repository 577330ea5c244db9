// One stage on recorded frames. The default variants simulate on from the settled scene, and what
// they hand to the stage in each step is kept, so every variant of a family gets the same frames.

#include "drivers/measure.h"
#include "drivers/replay/stage.h"
#include "support/clock.h"
#include "support/json.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    alignas(CACHE_LINE) int64_t counts[MOST_COUNTS];
} tally;

typedef struct {
    subject base;
    const stage_kind *kind;
    void *stage;
    const variant_info *variant;
    int threads;
    tally *tallies; // of the last pass
    double pairs, contacts, skin;
    pass *pass;
    int frame; // that is being verified
} replay;

static void run_one_frame(const worker *self, void *context) {
    replay *r = context;
    r->kind->load(r->stage, r->frame, self);
    team_barrier(self);
    r->kind->run(r->stage, r->frame, self, r->tallies[self->thread].counts);
}

static bool verify(subject *self, verdict *v, failure *error) {
    (void)error;
    replay *r = (replay *)self;
    r->kind->restart(r->stage);
    for (r->frame = 0; r->frame <= self->frames; r->frame++) {
        team_run(r->threads, run_one_frame, r);
        if (!r->kind->verify(r->stage, r->frame, v)) {
            blame_frame(v, r->frame);
            break;
        }
    }
    return true;
}

// From when all threads have the frame to when all are done with it.
static double time_frame(replay *r, int frame, counter_session *counters, const worker *self) {
    r->kind->load(r->stage, frame, self);
    worker watched = counters ? counters_watch(counters, self) : *self;
    step_marks *marks = frame > 0 ? r->pass->marks : NULL;
    team_barrier(self);
    if (marks) {
        marks->begin(marks, self);
    }
    double began = clock_seconds();
    if (counters) {
        counters_start(counters, self->thread);
    }
    r->kind->run(r->stage, frame, &watched, r->tallies[self->thread].counts);
    if (counters) {
        counters_await_team(counters, self);
        counters_stop(counters, self->thread);
    }
    team_barrier(self);
    double seconds = clock_seconds() - began;
    if (marks) {
        marks->end(marks, self);
    }
    return seconds;
}

static void run_frames(const worker *self, void *context) {
    replay *r = context;
    counter_session *counters = r->pass->counters;
    if (counters) {
        counters_attach(counters, r->pass->counter_pass, self->thread);
    }
    double cold = time_frame(r, 0, NULL, self);
    r->tallies[self->thread] = (tally){0};
    cpu_mark mark = cpu_mark_now();
    double seconds = 0;
    for (int frame = 1; frame <= r->base.frames; frame++) {
        seconds += time_frame(r, frame, counters, self);
    }
    cpu_tally_add(&r->pass->cpu, mark);
    if (counters) {
        counters_detach(counters, self->thread);
    }
    if (self->thread == 0) {
        r->pass->cold_seconds = cold;
        r->pass->seconds = seconds;
    }
}

static bool time_pass(subject *self, pass *p, failure *error) {
    replay *r = (replay *)self;
    r->pass = p;
    r->kind->restart(r->stage);
    return team_run(r->threads, run_frames, r) ||
           fail(error, "the OpenMP runtime took threads away");
}

static bool report(subject *self, json_t *record, failure *error) {
    (void)error;
    const replay *r = (replay *)self;
    json_object_update_new(json_object_get(record, "work"),
                           json_pack("{s:f, s:f}", "pairs", r->pairs, "contacts", r->contacts));
    for (int t = 0; t < r->threads; t++) {
        report_counts(record, r->variant, r->tallies[t].counts, self->frames);
    }
    json_object_set_new(json_object_get(record, "options"), "skin", json_finite(r->skin));
    return true;
}

static void destroy(subject *self) {
    replay *r = (replay *)self;
    r->kind->destroy(r->stage);
    free(r->tallies);
    free(r);
}

// The user's options, but with no skin unless they give one.
static option_list without_automatic_skin(const option_list *given) {
    const parameter *skin = &step_parameters[STEP_SKIN];
    option *items = allocate((size_t)given->count + 1, sizeof *items);
    for (int i = 0; i < given->count; i++) {
        items[i] = given->items[i];
    }
    const char *value = option_text(given, skin);
    items[given->count] = (option){skin->name, strcmp(value, skin->fallback) == 0 ? "0" : value};
    return (option_list){items, given->count + 1};
}

static bool record_frames(replay *r, const scene *s, const option_list *given, frame_plan plan,
                          failure *error) {
    option_list options = without_automatic_skin(given);
    recipe usual = recipe_default(s->kind, r->threads);
    usual.options = &options;
    simulation *sim = simulation_create(s, &usual);
    simulation_keep_pair_loads(sim);
    bool ran = simulation_start(sim, error);
    simulation_reset_tallies(sim);
    while (ran) {
        r->kind->capture(r->stage, sim);
        if (frames_suffice(plan, simulation_step(sim), simulation_rebuilt(sim))) {
            break;
        }
        ran = simulation_advance(sim, 1, error);
    }
    r->base.frames = (int)simulation_step(sim);
    step_tally work = simulation_take_tally(sim);
    r->skin = work.skin;
    r->pairs = work.pairs / r->base.frames;
    r->contacts = work.contacts / r->base.frames;
    simulation_destroy(sim);
    free((option *)options.items);
    return ran;
}

subject *replay_create(family f, const scene *s, const recipe *chosen, frame_plan plan,
                       failure *error) {
    static const stage_kind *const kinds[FAMILIES] = {
        &broadphase_stage, &overlap_stage, &summation_stage, &integrator_stage, &law_stage};
    replay *r = allocate(1, sizeof *r);
    *r = (replay){
        .base = {.verify = verify, .time = time_pass, .report = report, .destroy = destroy},
        .kind = kinds[f],
        .stage = kinds[f]->create(s, chosen),
        .variant = chosen->variants[f],
        .threads = chosen->threads,
        .tallies = allocate((size_t)chosen->threads, sizeof(tally))};
    if (!record_frames(r, s, chosen->options, plan, error)) {
        destroy(&r->base);
        return NULL;
    }
    return &r->base;
}
