#include "harness/run/whole_run.h"

#include "harness/run/expect.h"
#include "harness/run/probes.h"
#include "harness/run/record.h"
#include "support/counter_entry.h"
#include "support/files.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { KEPT_ROWS = 1001 };

// The first segment has so many steps times bodies. Later ones aim at so many seconds, which makes
// the cost of resuming negligible, but grow only so fast, since a scene may be filling up.
#define FIRST_SEGMENT_WORK 1e7
#define SEGMENT_SECONDS 30
#define MOST_GROWTH 8

static const char SAVED[] = "progress.json";
// Segments write to these in turn, so the one that the saved progress names is never overwritten.
static const char *const snapshots[] = {"even.snapshot", "odd.snapshot"};

typedef struct {
    const bench_case *planned;
    char *folder;
    long segments, steps;
    double seconds; // of the steps alone
    double updates; // bodies times steps; NaN if the driver does not tell
    json_t *last;   // the answer of the last segment, with the peak memory and warnings of all
    bool finished;
} run_progress;

static char *round_folder(const bench_case *c, const char *out, long round) {
    return formatted("%s/runs/%s/%ld", out, json_get_text(c->record, "case", ""), round + 1);
}

static void remove_file(const char *folder, const char *name) {
    char *path = formatted("%s/%s", folder, name);
    unlink(path);
    free(path);
}

void whole_run_forget(const bench_case *c, const char *out) {
    bool found = true;
    for (long round = 0; found; round++) {
        char *folder = round_folder(c, out, round);
        found = file_exists(folder);
        remove_file(folder, SAVED);
        remove_file(folder, snapshots[0]);
        remove_file(folder, snapshots[1]);
        free(folder);
    }
}

static bool save_progress(const run_progress *now, failure *error) {
    json_t *saved = json_pack("{sO sI sI sf so sO sb}", "inputs",
                              json_object_get(now->planned->record, "inputs"), "segments",
                              (json_int_t)now->segments, "steps", (json_int_t)now->steps, "seconds",
                              now->seconds, "updates", json_finite(now->updates), "last", now->last,
                              "finished", now->finished);
    char *path = formatted("%s/%s", now->folder, SAVED);
    char *text = allocated(json_dumps(saved, JSON_COMPACT));
    bool written = file_write(path, text, strlen(text), error);
    free(text);
    free(path);
    json_decref(saved);
    return written;
}

// What another binary, scene or CPU has left is of no use.
static void load_progress(run_progress *now) {
    char *path = formatted("%s/%s", now->folder, SAVED);
    failure ignored;
    json_t *saved = json_read_file(path, &ignored);
    if (json_equal(json_object_get(saved, "inputs"),
                   json_object_get(now->planned->record, "inputs"))) {
        now->segments = labs(json_get_integer(saved, "segments", 0));
        now->steps = json_get_integer(saved, "steps", 0);
        now->seconds = json_get_number(saved, "seconds", 0);
        now->updates = json_get_number(saved, "updates", NAN);
        now->last = json_incref(json_object_get(saved, "last"));
        now->finished = json_get_flag(saved, "finished");
    } else {
        remove_file(now->folder, "probes.csv");
    }
    json_decref(saved);
    free(path);
}

static bool has_snapshots(const bench_case *c) {
    return strcmp(json_get_text(c->record, "backend", ""), "cpu") == 0;
}

// The steps of the next segment, or 0 if it is to take all that are left.
static long segment_steps(const run_progress *now) {
    const bench_case *c = now->planned;
    double steps = (double)c->study->snapshot_every;
    if (steps == 0 && now->last) {
        double growth = SEGMENT_SECONDS / json_get_number(now->last, "seconds", 0);
        steps = json_get_number(now->last, "steps", 0) * fmin(growth, MOST_GROWTH);
    } else if (steps == 0) {
        steps = FIRST_SEGMENT_WORK / fmax(json_get_number(c->record, "bodies", 0), 1000);
    }
    steps = fmax(1, ceil(steps));
    double left = json_get_number(c->record, "frames", 0) - (double)now->steps;
    return has_snapshots(c) && steps + 1 < left ? (long)steps : 0;
}

static string_list segment_command(const run_progress *now, long steps) {
    string_list command = case_command(now->planned, 0, 0, true);
    string_list_add(&command, "--out");
    string_list_add(&command, "%s", now->folder);
    if (now->planned->study->counters.names.count && has_snapshots(now->planned)) {
        string_list_extend(&command, (const char *[]){"--counters", "energy", NULL});
    }
    if (now->segments) {
        string_list_add(&command, "--resume");
        string_list_add(&command, "%s/%s", now->folder, snapshots[(now->segments - 1) % 2]);
    }
    long all = now->planned->study->steps;
    if (steps || all) {
        string_list_add(&command, "--steps");
        string_list_add(&command, "%ld", steps ? steps : all - now->steps);
    }
    if (steps) {
        string_list_add(&command, "--snapshot");
        string_list_add(&command, "%s/%s", now->folder, snapshots[now->segments % 2]);
    }
    return command;
}

static json_t *ending(const char *status, const char *reason) {
    return json_pack("{ss so}", "status", status, "reason", json_text(reason));
}

static json_t *ending_of_process(const bench_case *c, const process_result *result, failure *why) {
    if (result->end == PROCESS_OUT_OF_TIME) {
        fail(why, "it was stopped at the case's time limit of %g s", c->study->effort.time_limit);
        return ending("timeout", why->message);
    }
    // The CPU's driver has accepted the scene, so another's refusal means that it lacks something.
    bool refused = result->end == PROCESS_EXITED && result->status == FAILURE_INPUT;
    return ending(refused && !has_snapshots(c) ? "skipped" : "failed", why->message);
}

// The latest segment's entry becomes that of all so far. It is missing if any of theirs is.
static void add_energy(const run_progress *now, json_t *answer) {
    json_t *counters = json_object_get(answer, "counters");
    json_t *own = json_object_get(counters, "energy");
    json_t *before = json_object_get(json_object_get(now->last, "counters"), "energy");
    if (!now->last || !json_is_number(json_object_get(own, "total"))) {
        return;
    }
    double joules = json_get_number(before, "total", NAN) + json_get_number(own, "total", NAN);
    if (isnan(joules)) {
        json_object_set_new(
            counters, "energy",
            counter_missing(json_get_text(before, "reason", "the run began without it")));
        return;
    }
    json_int_t steps = now->steps + json_get_integer(own, "steps", 0);
    json_object_update_new(
        own, json_pack("{sf sf sI sb}", "total", joules, "value", joules / (double)steps, "steps",
                       steps, "estimated",
                       json_get_flag(own, "estimated") || json_get_flag(before, "estimated")));
}

static void add_segment(run_progress *now, json_t *answer) {
    add_energy(now, answer);
    if (json_get_number(now->last, "peak_memory_bytes", 0) >
        json_get_number(answer, "peak_memory_bytes", 0)) {
        json_object_set(answer, "peak_memory_bytes",
                        json_object_get(now->last, "peak_memory_bytes"));
    }
    const json_t *warnings = json_object_get(now->last, "warnings");
    for (size_t i = 0; json_is_string(json_array_get(warnings, i)); i++) {
        record_add_warning(answer, "%s", json_string_value(json_array_get(warnings, i)));
    }
    json_decref(now->last);
    now->last = answer;
    now->segments++;
    now->steps += json_get_integer(answer, "steps", 0);
    double seconds = json_get_number(answer, "seconds", 0);
    now->seconds += seconds;
    now->updates += seconds * json_get_number(answer, "updates_per_second", NAN);
}

// Returns the answer that ends the run early, or NULL if all is well.
static json_t *take_segment(run_progress *now, process_request limits, double *wall) {
    long steps = segment_steps(now);
    string_list command = segment_command(now, steps);
    limits.arguments = string_list_view(&command);
    limits.seconds = fmax(limits.seconds - *wall, 1e-3);
    process_result result;
    failure why;
    json_t *answer = process_run(&limits, &result, &why)
                         ? driver_answer(result.output)
                         : ending_of_process(now->planned, &result, &why);
    *wall += result.seconds;
    process_result_free(&result);
    string_list_free(&command);
    if (strcmp(json_get_text(answer, "status", "ok"), "ok") != 0) {
        return answer;
    }
    if (json_get_integer(answer, "steps", 0) <= 0 || json_get_number(answer, "seconds", 0) <= 0) {
        json_decref(answer);
        return ending("failed", "the driver printed no valid time");
    }
    add_segment(now, answer);
    now->finished = steps == 0;
    return save_progress(now, &why) ? NULL : ending("failed", why.message);
}

static json_t *judged_answer(const run_progress *now) {
    // These tell of the last segment alone.
    static const char *const partial[] = {
        "seconds", "steps",    "updates_per_second",           "resumed_at_step", "per_rank",
        "stages",  "parallel", "seconds_per_simulated_second", "kernels",         NULL};
    const bench_case *c = now->planned;
    char *path = formatted("%s/probes.csv", now->folder);
    failure why;
    // An older tree writes none.
    bool can_lack = json_get_text(c->record, "tree", NULL) && !c->study->expected;
    json_t *probes = can_lack && !file_exists(path) ? json_object() : probes_read(path, &why);
    free(path);
    if (!probes) {
        return ending("failed", why.message);
    }
    json_t *answer = json_pack("{s[]}", "warnings");
    json_object_update(answer, now->last);
    for (const char *const *key = partial; *key; key++) {
        json_object_del(answer, *key);
    }
    json_object_update_new(
        answer, json_pack("{s[f] sI sI so}", "samples", now->seconds / (double)now->steps, "frames",
                          (json_int_t)now->steps, "segments", (json_int_t)now->segments, "probes",
                          probes_thinned(probes, KEPT_ROWS)));
    // A peer counts the bodies that it began with.
    bool peer = json_get_flag(c->record, "peer");
    json_object_set_new(answer, "mean_bodies",
                        json_finite(peer ? NAN : now->updates / (double)now->steps));
    expect_judge(c->study->expected, probes, peer, answer);
    if (json_object_get(c->record, "program")) { // nothing shows that it ran this scene
        json_object_set_new(answer, "verified", json_false());
    }
    json_decref(probes);
    return answer;
}

json_t *whole_run_take(const bench_case *c, long round, const process_request *limits,
                       const group_watcher *watcher, double *seconds) {
    run_progress now = {.planned = c, .folder = round_folder(c, watcher->out, round)};
    failure why;
    json_t *answer = folder_make(now.folder, &why) ? NULL : ending("failed", why.message);
    load_progress(&now);
    *seconds = 0;
    while (!answer && !now.finished) {
        watcher->running(c, now.steps, now.seconds, watcher->context);
        answer = take_segment(&now, *limits, seconds);
    }
    answer = answer ? answer : judged_answer(&now);
    json_decref(now.last);
    free(now.folder);
    return answer;
}
