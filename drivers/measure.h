// A measurement: verify, time, count.
#pragma once

#include "drivers/counters/counters.h"
#include "drivers/cpu_share.h"
#include "drivers/profile/marks.h"
#include "drivers/record.h"
#include "drivers/verify/verify.h"
#include "sim/backend.h"

// One timed run over the frames, with variants that start cold.
typedef struct {
    counter_session *counters; // or NULL
    int counter_pass;
    stage_clock *clocks; // one for each thread, or NULL; only whole steps run them
    step_marks *marks;   // of a profiler, or NULL
    double cold_seconds; // of the first frame
    double seconds;      // of all the others
    cpu_tally cpu;
} pass;

// What is measured: one stage on recorded frames, or whole steps.
typedef struct subject {
    int frames;  // without the cold one
    int lead_in; // untimed steps between that and the frames
    process_group processes;
    // Returns false only if it could not run; a wrong result is in the verdict.
    bool (*verify)(struct subject *self, verdict *v, failure *error);
    bool (*time)(struct subject *self, pass *p, failure *error);
    // Adds the work done, and whatever else only this kind of subject knows.
    bool (*report)(struct subject *self, json_t *record, failure *error);
    // Adds `rare_work`. NULL but for whole steps.
    bool (*report_rare_work)(struct subject *self, json_t *record, failure *error);
    void (*destroy)(struct subject *self);
} subject;

// How many frames to take: so many, and if `to_rebuild` then on to the next rebuild of the pair
// list, so that a sample bears its true share of the rebuilds.
typedef struct {
    int count;
    bool to_rebuild;
    // Only for whole steps.
    int lead_in; // or FIND_LEAD_IN, which needs `to_rebuild`
    int cycles;  // the fewest rebuilds to go on for
} frame_plan;

enum { FIND_LEAD_IN = -1 };

enum { LONGEST_WAIT = 1000 }; // for a rebuild, in steps

bool frames_suffice(frame_plan plan, long step, bool rebuilt);

frame_plan plan_frames(const request *r, family f, int bodies);

subject *replay_create(family f, const scene *s, const recipe *chosen, frame_plan plan,
                       failure *error);
subject *whole_step_create(const scene *s, const recipe *r, frame_plan plan, failure *error);

// One of those two, with the frames that the request asks for. `f` is as for `measure`.
subject *subject_create(const request *r, const scene *s, const recipe *chosen, family f,
                        failure *error);

// Adds to the record the options of the step and of the variants that are measured.
void describe_variants(json_t *record, const recipe *chosen, family measured);

// The options of the scene's law may come from its file.
void describe_law(json_t *record, const scene *s, const law_variant *law);

// Verifies it, and notes the verdict in the record.
bool verify_subject(subject *m, const scene *s, family f, json_t *record, failure *error);

// Times passes for so long, and adds `samples`, `cold_seconds`, `probe_seconds` and `cpu_share`.
bool take_samples(subject *m, double seconds, json_t *record, failure *error);

// Adds `frames`, and any `lead_in`.
void describe_window(json_t *record, const subject *m);

// Whether this process is to look into the rare work. That takes a pass of its own, so it is left
// to a case's first process, which is the one that verifies or chooses the frames.
bool looks_into_rare_work(const request *r, frame_plan plan);

// For the request's counters, of one family or, if `f` is FAMILIES, of whole steps and their
// stages.
counter_session *open_counters(const request *r, family f, failure *error);

// Takes the passes that the counters need, and adds `counters` to the record.
bool take_counts(subject *m, counter_session *session, int threads, json_t *record, failure *error);

// Adds a variant's counts, summed over `steps`, to the record's work as means.
void report_counts(json_t *record, const variant_info *variant, const int64_t *counts, long steps);

// Measures one family's variant, or whole steps if `f` is FAMILIES, on a settled scene.
bool measure(const request *r, const scene *s, const recipe *chosen, family f, json_t *record,
             failure *error);
