#include "drivers/stages/stage_times.h"

#include "support/clock.h"
#include "support/json.h"
#include "support/sort.h"

#include <stdlib.h>

// A pass that is this near the samples ends the search.
static const double NEAR_ENOUGH = 0.015;

// How long the search may last: about half as long as the samples took.
typedef struct {
    double step; // the samples' median
    double deadline;
    size_t passes;
} search;

static search plan_search(const json_t *samples, int frames) {
    size_t count = json_array_size(samples);
    double *sorted = allocate(count, sizeof *sorted);
    double seconds = 0;
    for (size_t i = 0; i < count; i++) {
        sorted[i] = json_number_value(json_array_get(samples, i));
        seconds += sorted[i] * frames;
    }
    sort_numbers(sorted, count);
    search plan = {count > 0 ? (sorted[(count - 1) / 2] + sorted[count / 2]) / 2 : 0,
                   clock_seconds() + fmax(0.25, seconds / 2), count + 2};
    free(sorted);
    return plan;
}

static json_t *describe_stages(const double seconds[STAGES], int frames) {
    json_t *stages = json_object();
    for (int stage = 0; stage < STAGES; stage++) {
        const char *name = stage_names[recorded_stage(stage)];
        double sum = json_get_number(stages, name, 0) + seconds[stage] / frames;
        if (stage != STAGE_COMMUNICATION || sum > 0) {
            json_object_set_new(stages, name, json_finite(sum));
        }
    }
    return stages;
}

static json_t *describe_threads(const whole_steps *w, const stage_clock *clocks) {
    json_t *threads = json_array();
    for (int t = 0; t < w->threads; t++) {
        json_array_append_new(threads, describe_stages(clocks[t].seconds, w->base.frames));
    }
    return threads;
}

static void describe_pass(const whole_steps *w, const pass *p, const step_tally *tally,
                          json_t *record) {
    bool on_ranks = w->base.processes.greatest != NULL;
    json_object_set_new(record, "stages", describe_stages(tally->seconds, w->base.frames));
    json_object_set_new(
        record, "stage_pass",
        json_pack("{s:o, s:o, s:o}", "seconds", json_finite(p->seconds / w->base.frames),
                  "rebuilding", json_finite(tally->seconds[STAGE_REBUILD] / w->base.frames),
                  "per_thread", on_ranks ? json_null() : describe_threads(w, p->clocks)));
}

static void report_work(const recipe *r, const step_tally *tally, int frames, json_t *record) {
    for (family f = 0; f < FAMILIES; f++) {
        report_counts(record, r->variants[f], tally->counts[f], frames);
    }
    json_object_update_new(json_object_get(record, "work"),
                           json_pack("{s:f, s:f, s:f}", "pairs", tally->pairs / frames, "contacts",
                                     tally->contacts / frames, "rebuilds",
                                     tally->rebuilds / frames));
    if (!isnan(tally->skin)) {
        json_object_set_new(json_object_get(record, "options"), "skin", json_finite(tally->skin));
    }
}

// Only the first process has the samples, and the others follow its decisions.
static bool agreed(const backend *b, bool wanted) {
    return greatest_of(b->processes, wanted && !b->processes.only_helps) > 0;
}

bool report_stages(const whole_steps *w, const recipe *r, run_reader reader, json_t *record,
                   failure *error) {
    const backend *b = w->backend;
    search plan = plan_search(json_object_get(record, "samples"), w->base.frames);
    stage_clock *clocks = stage_clocks_create(w->threads, NULL, NULL);
    step_tally tally;
    double nearest = INFINITY;
    size_t passes = 0;
    do {
        pass p = {.clocks = clocks};
        void *run = time_stages(w, &p, error);
        if (!run) {
            free(clocks);
            return false;
        }
        tally = b->take_tally(run);
        double distance = fabs(p.seconds / w->base.frames - plan.step);
        if (agreed(b, distance < nearest)) {
            nearest = distance;
            describe_pass(w, &p, &tally, record);
            if (reader.read) {
                reader.read(run, reader.context);
            }
        }
        backend_end_run(b, run, true);
    } while (agreed(b, nearest > NEAR_ENOUGH * plan.step && ++passes < plan.passes &&
                           clock_seconds() < plan.deadline));
    free(clocks);
    report_work(r, &tally, w->base.frames, record);
    return true;
}
