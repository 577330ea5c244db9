#include "harness/diagnosis/diagnosis.h"

#include "harness/diagnosis/verdict.h"
#include "harness/statistics.h"

#include <math.h>
#include <string.h>

static double seconds_per_step(const json_t *record, pool *memory) {
    const json_t *samples = json_object_get(record, "samples");
    size_t count = json_array_size(samples);
    double *values = pool_take(memory, count + 1, sizeof *values);
    for (size_t i = 0; i < count; i++) {
        values[i] = json_number_value(json_array_get(samples, i));
    }
    return json_get_number(json_object_get(record, "seconds_per_step"), "median",
                           median_of(values, count));
}

typedef struct {
    const char *name; // NULL if there are no stages
    double share;
} longest_stage;

// Waiting is the consequence of another stage, so it is never the answer.
static longest_stage find_longest(const json_t *record) {
    longest_stage longest = {NULL, 0};
    double total = 0;
    const char *name;
    json_t *value;
    json_object_foreach(json_object_get(record, "stages"), name, value) {
        double seconds = fmax(json_number_value(value), 0);
        total += seconds;
        if (seconds > longest.share && strcmp(name, "waiting") != 0) {
            longest = (longest_stage){name, seconds};
        }
    }
    longest.share = longest.name ? longest.share / total : (double)NAN;
    return longest;
}

static const char *tell_stage(const diagnosis *d, longest_stage longest) {
    if (!longest.name) {
        return "";
    }
    return pool_text(d->memory, "The longest stage is %s, with %s of the %s.", longest.name,
                     percent(d, longest.share), d->threads > 1 ? "threads' time" : "step");
}

// Waiting that the code does not explain may be gone on another machine, and the work then counts.
static void judge_work(diagnosis *d) {
    const char *idle = d->bound;
    if (!idle) {
        judge_memory(d);
    } else if (strcmp(idle, "waiting") == 0) {
        d->bound = NULL;
        judge_memory(d);
        if (d->bound) {
            add_evidence(d, "So the work between the waits is bound by %s.", d->bound);
        }
        d->bound = idle;
    }
}

static void judge(diagnosis *d) {
    const json_t *record = d->record;
    if (!(d->step > 0)) {
        add_evidence(d, "The case has no time.");
    } else if (json_get_flag(record, "emulated")) {
        add_evidence(d, "The time is emulated.");
    } else if (json_object_size(json_object_get(record, "kernels")) > 0) {
        add_evidence(d, "Nothing is known of the device's memory and cores.");
    } else {
        judge_threads(d);
        judge_work(d);
        foresee_scaling(d);
    }
}

json_t *diagnose(const json_t *record) {
    pool memory = {0};
    diagnosis d = {.record = record,
                   .step = seconds_per_step(record, &memory),
                   .threads =
                       json_get_number(record, "threads", 1) * json_get_number(record, "ranks", 1),
                   .memory = &memory,
                   .evidence = ""};
    judge(&d);
    longest_stage longest = find_longest(record);
    const char *verdict =
        d.bound ? pool_text(&memory, "It is bound by %s.", d.bound) : "What bounds it is unknown.";
    const char *text = pool_join(&memory, tell_stage(&d, longest), " ",
                                 pool_join(&memory, verdict, " ", d.evidence));
    const char *measure = json_get_text(record, "measure", "step");
    bool one_stage = strcmp(measure, "step") != 0 && strcmp(measure, "run") != 0;
    json_t *answer =
        json_pack("{s:o, s:o, s:s, s:o}", "stage", json_text(one_stage ? measure : longest.name),
                  "share", json_finite(longest.share), "bound", d.bound ? d.bound : "unknown",
                  "text", json_text(text));
    pool_free(&memory);
    return answer;
}
