#include "harness/run/measure.h"

#include "harness/machine.h"
#include "harness/run/forecast.h"
#include "harness/run/limits.h"
#include "harness/run/record.h"
#include "harness/run/whole_run.h"
#include "support/files.h"
#include "support/hash.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    // An interval from fewer processes is too often narrow by luck to stop on.
    FEWEST_TO_STOP_EARLY = 5,
    PICTURE_SECONDS = 120,
    BODIES_FOR_A_THREAD = 2000,
};

typedef struct {
    const bench_case *planned;
    json_t *record;
    json_t *rounds;  // see record.h
    double timed;    // seconds of timed passes
    double wall;     // seconds of its processes
    double previous; // wall time of the last round
    bool finished;
} trial;

static size_t memory_of_job(const bench_case *c, long jobs) {
    return memory_limit(&c->study->effort, json_object_get(c->record, "machine"), jobs);
}

process_request case_limits(const bench_case *c, double used_seconds) {
    return (process_request){.seconds = fmax(time_limit(&c->study->effort) - used_seconds, 1e-3),
                             .memory_bytes =
                                 memory_of_job(c, json_get_integer(c->record, "jobs", 1))};
}

static string_list scene_command(const bench_case *c, const char *action) {
    string_list command = tree_command(c->settler, tree_best_build(c->settler), c->scene_driver);
    string_list_add(&command, "%s", action);
    string_list_extend(&command, string_list_view(&c->scene_flags));
    return command;
}

bool settle_scene(const bench_case *c, failure *error) {
    const json_t *manifest = json_object_get(c->settler->builds, tree_best_build(c->settler));
    long usable = machine_usable_threads(json_object_get(c->record, "machine"));
    long useful = json_get_integer(c->record, "bodies", 0) / BODIES_FOR_A_THREAD;
    string_list command = scene_command(c, "prepare");
    if (json_get_flag(manifest, "openmp") && usable > 1 && useful > 1) {
        string_list_add(&command, "--threads");
        string_list_add(&command, "%ld", useful < usable ? useful : usable);
    }
    json_t *answer = driver_ask_within(&command, 0, memory_of_job(c, 1), error);
    bool settled = answer != NULL;
    json_decref(answer);
    string_list_free(&command);
    return settled;
}

char *draw_scene(const bench_case *c, failure *error) {
    string_list command = scene_command(c, "picture");
    process_request request = {.arguments = string_list_view(&command),
                               .seconds = PICTURE_SECONDS,
                               .memory_bytes = memory_of_job(c, 1)};
    process_result result;
    char *picture = process_run(&request, &result, error) ? formatted("%s", result.output) : NULL;
    process_result_free(&result);
    string_list_free(&command);
    return picture;
}

static void end_trial(trial *t, const char *status, const char *reason) {
    json_object_set_new(t->record, "status", json_text(status));
    json_object_set_new(t->record, "reason", json_text(reason));
    t->finished = true;
}

static bool has_valid_samples(const json_t *answer) {
    const json_t *samples = json_object_get(answer, "samples");
    for (size_t i = 0; i < json_array_size(samples); i++) {
        if (!(json_number_value(json_array_get(samples, i)) > 0)) {
            return false;
        }
    }
    return json_array_size(samples) > 0;
}

// Ends the trial unless the process gave a time.
static void judge_answer(trial *t, const json_t *answer, const process_request *limits) {
    const char *status = json_get_text(answer, "status", "");
    double memory = json_get_number(answer, "peak_memory_bytes", 0);
    if (strcmp(status, "wrong") == 0 || strcmp(status, "skipped") == 0) {
        record_take_facts(t->record, answer);
        end_trial(t, status, json_get_text(answer, "reason", "the driver gave no reason"));
    } else if (strcmp(status, "timeout") == 0) {
        end_trial(t, status, json_get_text(answer, "reason", NULL));
    } else if (strcmp(status, "ok") != 0 || !has_valid_samples(answer)) {
        end_trial(t, "failed", json_get_text(answer, "reason", "the driver printed no valid time"));
    } else if (limits->memory_bytes && memory > (double)limits->memory_bytes) {
        failure why; // a short peak can fall between two looks at the process
        fail(&why, "it used %.0f MB, above the memory limit of %g MB", memory / 1e6,
             (double)limits->memory_bytes / 1e6);
        end_trial(t, "failed", why.message);
    }
}

static void judge_failure(trial *t, const process_result *results, int jobs, failure *why) {
    const process_result *first = results;
    while (first < results + jobs - 1 && first->end == PROCESS_EXITED && !first->status) {
        first++;
    }
    if (first->end == PROCESS_OUT_OF_TIME) {
        fail(why, "it was stopped at the case's time limit of %g s",
             time_limit(&t->planned->study->effort));
    }
    end_trial(t, first->end == PROCESS_OUT_OF_TIME ? "timeout" : "failed", why->message);
}

// To find its number of frames, a driver of whole steps takes them all once more. The first process
// has found it.
static void add_known_frames(const trial *t, string_list *command) {
    long frames = json_get_integer(t->record, "frames", 0);
    if (json_array_size(t->rounds) && frames > 0 && !json_get_flag(t->record, "peer") &&
        strcmp(t->planned->study->measure, "step") == 0 &&
        !json_object_get(json_object_get(t->record, "options"), "frames")) {
        string_list_add(command, "--set");
        string_list_add(command, "frames=%ld", frames);
        if (json_object_get(t->record, "lead_in")) {
            string_list_add(command, "--set=lead_in=%ld",
                            json_get_integer(t->record, "lead_in", 0));
        }
    }
}

// The answers of the jobs, which are of no use if the trial has ended.
static json_t *run_jobs(trial *t, int jobs, bool verify) {
    string_list *commands = allocated(calloc((size_t)jobs, sizeof *commands));
    process_request *requests = allocated(calloc((size_t)jobs, sizeof *requests));
    process_result *results = allocated(calloc((size_t)jobs, sizeof *results));
    for (int job = 0; job < jobs; job++) {
        commands[job] = case_command(t->planned, job, case_process_seconds(t->planned), verify);
        add_known_frames(t, &commands[job]);
        requests[job] = case_limits(t->planned, t->wall);
        requests[job].arguments = string_list_view(&commands[job]);
    }
    failure why;
    if (!process_run_together(requests, results, jobs, &why)) {
        judge_failure(t, results, jobs, &why);
    }
    json_t *answers = json_array();
    t->previous = 0;
    for (int job = 0; job < jobs; job++) {
        json_t *answer = driver_answer(results[job].output);
        if (!t->finished) {
            judge_answer(t, answer, &requests[job]);
        }
        json_array_append_new(answers, answer ? answer : json_null());
        t->previous = fmax(t->previous, results[job].seconds);
        process_result_free(&results[job]);
        string_list_free(&commands[job]);
    }
    t->wall += t->previous;
    free(results);
    free(requests);
    free(commands);
    return answers;
}

// The same for a whole run, which is one job.
static json_t *run_whole(trial *t, const group_watcher *watcher) {
    process_request limits = case_limits(t->planned, t->wall);
    json_t *answer = whole_run_take(t->planned, (long)json_array_size(t->rounds), &limits, watcher,
                                    &t->previous);
    t->wall += t->previous;
    judge_answer(t, answer, &limits);
    return json_pack("[o]", answer);
}

static bool check_scene(const trial *t, const json_t *answer, failure *error) {
    const bench_case *c = t->planned;
    const char *planned = json_get_text(c->record, "scene_hash", "");
    // A peer may turn the scene into one of its own, and another tree may hash in another way.
    if (json_get_flag(c->record, "peer") || c->tree != c->settler ||
        strcmp(json_get_text(answer, "scene_hash", planned), planned) == 0) {
        return true;
    }
    return fail(error, "the scene %s changed while the campaign ran, so the run stops here",
                json_get_text(c->record, "scene", ""));
}

static double timed_seconds(const trial *t, const json_t *answer) {
    const json_t *samples = json_object_get(answer, "samples");
    double sum = 0;
    for (size_t i = 0; i < json_array_size(samples); i++) {
        sum += json_number_value(json_array_get(samples, i));
    }
    return fmax(sum * json_get_number(answer, "frames", 1), case_process_seconds(t->planned));
}

static bool take_round(trial *t, bool first, const group_watcher *watcher, failure *error) {
    // Verifying takes long enough to pull simultaneous jobs out of step, so it runs alone.
    int jobs = (int)json_get_integer(t->record, "jobs", 1);
    const study *s = t->planned->study;
    json_t *answers = study_measures_runs(s)
                          ? run_whole(t, watcher)
                          : run_jobs(t, first ? 1 : jobs, first && !s->effort.unverified);
    const json_t *answer = json_array_get(answers, 0);
    bool sound = process_interrupted() ? fail(error, "interrupted") : check_scene(t, answer, error);
    if (!t->finished && first) {
        record_take_facts(t->record, answer);
    }
    if (!t->finished && (jobs == 1 || !first)) {
        t->timed += timed_seconds(t, answer);
        json_array_append(t->rounds, answers);
    }
    json_decref(answers);
    return sound;
}

static void stop_if_time_is_used(trial *t) {
    const effort *e = &t->planned->study->effort;
    long rounds = (long)json_array_size(t->rounds);
    if (t->finished || !rounds) {
        return;
    }
    if (rounds == e->most_repeats ||
        (rounds >= e->repeats && t->timed >= 0.999 * e->time_per_case)) {
        end_trial(t, "ok", NULL);
    } else if (t->wall + 2 * t->previous > time_limit(e)) {
        record_add_warning(t->record, "The time limit cut its repeats short.");
        end_trial(t, "ok", NULL);
    }
}

static bool is_precise(const trial *t) {
    const effort *e = &t->planned->study->effort;
    long rounds = (long)json_array_size(t->rounds);
    return rounds >= FEWEST_TO_STOP_EARLY && rounds >= e->repeats &&
           estimate_relative_error(rounds_estimate(t->rounds)) <= e->precision;
}

static bool deliver(trial *t, const group_watcher *watcher, failure *error) {
    if (!case_check_binaries(t->planned, error)) {
        return false;
    }
    string_list command = case_command(t->planned, 0, case_process_seconds(t->planned), true);
    record_finish(t->record, t->rounds, &command, t->planned->study->effort.precision);
    string_list_free(&command);
    return watcher->finished(t->planned, t->record, watcher->context, error);
}

static void tell_round(const trial *t, long round, const group_watcher *watcher) {
    forecast g = case_forecast(t->planned);
    if (watcher->ran && (double)round < g.rounds) {
        watcher->ran(round, g.round + (round ? 0 : g.verifying), t->planned, watcher->context);
    }
}

static void shuffle(trial *trials, int count, uint64_t seed) {
    for (int i = count - 1; i > 0; i--) {
        int other = (int)(hash_word(seed, (uint64_t)i) % (uint64_t)(i + 1));
        trial kept = trials[i];
        trials[i] = trials[other];
        trials[other] = kept;
    }
}

bool measure_group(const bench_case *const *cases, int count, long seed,
                   const group_watcher *watcher, failure *error) {
    trial *trials = allocated(calloc((size_t)count + 1, sizeof *trials));
    uint64_t order = hash_word(HASH_START, (uint64_t)seed);
    for (int i = 0; i < count; i++) {
        trials[i] = (trial){.planned = cases[i],
                            .record = json_deep_copy(cases[i]->record),
                            .rounds = json_array()};
        order = hash_text(order, json_get_text(cases[i]->record, "case", ""));
    }
    bool sound = true;
    // A precise case goes on while others need to, so that all see the same drift.
    bool all_precise = false;
    for (long round = 0; sound && !all_precise; round++) {
        shuffle(trials, count, hash_word(order, (uint64_t)round));
        all_precise = true;
        for (trial *t = trials; sound && t < trials + count; t++) {
            if (!t->finished) {
                sound = take_round(t, round == 0, watcher, error);
                tell_round(t, round, watcher);
                stop_if_time_is_used(t);
                sound = sound && (!t->finished || deliver(t, watcher, error));
                all_precise = all_precise && (t->finished || is_precise(t));
            }
        }
    }
    for (trial *t = trials; t < trials + count; t++) {
        if (sound && !t->finished) {
            end_trial(t, "ok", NULL);
            sound = deliver(t, watcher, error);
        }
        json_decref(t->record);
        json_decref(t->rounds);
    }
    free(trials);
    return sound;
}
