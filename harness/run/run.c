#include "harness/commands.h"
#include "harness/counters/counting.h"
#include "harness/diagnosis/evidence.h"
#include "harness/machine.h"
#include "harness/profile/case_profile.h"
#include "harness/report/report.h"
#include "harness/run/forecast.h"
#include "harness/run/measure.h"
#include "harness/run/portable.h"
#include "harness/run/progress.h"
#include "harness/run/record.h"
#include "harness/run/resume.h"
#include "harness/run/store.h"
#include "harness/run/whole_run.h"
#include "support/files.h"
#include "support/flags.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *out, *machine_name;
    bool dry, retry, fresh;
    long shard, shards; // the first counts from 1
    plan *plan;
    store store;
    const bench_case **due; // what this run has to measure, in the order of the groups
    int due_count;
    double estimate;
    progress progress;
    counter_tools counter_tools;
    json_t *scenes; // by hash: null once settled, or else why that failed
} session;

static bool read_shard(const char *text, session *s, failure *error) {
    s->shard = s->shards = 1;
    if (!text) {
        return true;
    }
    char *end = NULL;
    s->shard = strtol(text, &end, 10);
    s->shards = *end == '/' ? strtol(end + 1, &end, 10) : 0;
    if (*end || s->shard < 1 || s->shard > s->shards) {
        return refuse(error, "--shard: '%s' is not K/N with K from 1 to N, such as 2/8", text);
    }
    return !s->fresh || s->shards == 1 ||
           refuse(error, "--fresh would set aside the other shards' results; move the folder");
}

static bool owns(const session *s, int group) {
    return s->shards <= 1 || group % s->shards == s->shard - 1;
}

static bool claim(session *s, failure *error) {
    if (s->shards == 1) {
        return store_claim(&s->store, -1, error);
    }
    for (int group = 0; group < s->plan->group_count; group++) {
        if (owns(s, group) && !store_claim(&s->store, group, error)) {
            return false;
        }
    }
    return true;
}

static bool set_aside(session *s, failure *error) {
    char *moved_to = NULL;
    bool moved = store_set_aside(&s->store, &moved_to, error);
    if (moved && moved_to) {
        fprintf(stderr, "The earlier results are now in %s.\n", moved_to);
    }
    for (int i = 0; moved && i < s->plan->case_count; i++) {
        whole_run_forget(&s->plan->cases[i], s->out);
    }
    free(moved_to);
    return moved;
}

// A container or a batch job has a new host name each time, on the same kind of machine.
static void name_machine(const session *s, json_t *records) {
    const json_t *earlier = json_object_iter_value(json_object_iter(records));
    const char *name = json_get_text(json_object_get(earlier, "machine"), "name", NULL);
    if (s->machine_name || name) {
        json_object_set_new(s->plan->machine, "name",
                            json_text(s->machine_name ? s->machine_name : name));
    }
}

static bool find_due_cases(session *s, failure *error) {
    int damaged = 0;
    json_t *records = s->fresh ? json_object() : records_read(s->out, &damaged, error);
    if (!records || !resume_check(s->plan, records, s->out, error)) {
        json_decref(records);
        return false;
    }
    name_machine(s, records);
    int owned = 0;
    s->due = (const bench_case **)allocated(calloc((size_t)s->plan->case_count, sizeof(void *)));
    for (const bench_case *c = s->plan->cases; c < s->plan->cases + s->plan->case_count; c++) {
        owned += owns(s, c->group);
        if (owns(s, c->group) && resume_needs(c, records, s->retry)) {
            s->due[s->due_count++] = c;
            s->estimate += case_estimated_seconds(c);
        }
    }
    int strangers = resume_count_strangers(s->plan, records);
    if (strangers) {
        fprintf(stderr,
                "%d records in %s are of cases that the campaign does not have. They stay in the "
                "report; --fresh sets all aside.\n",
                strangers, s->out);
    }
    if (damaged) {
        fprintf(stderr, "%d lines of %s/results.jsonl are no records, and are passed over.\n",
                damaged, s->out);
    }
    if (s->due_count < owned) {
        fprintf(stderr, "%d of %d cases are already in %s.\n", owned - s->due_count, owned, s->out);
    }
    json_decref(records);
    return true;
}

static void list_cases(const session *s) {
    for (int i = 0; i < s->due_count; i++) {
        const bench_case *c = s->due[i];
        char *title = case_title(c);
        printf("%s  %s", json_get_text(c->record, "case", ""), title);
        if (case_is_skipped(c)) {
            printf("  (%s: %s)\n", record_has_status(c->record, "failed") ? "too large" : "skipped",
                   json_get_text(c->record, "reason", ""));
        } else if (c->estimated_bytes > 0) {
            printf("  (%.1f s, %.0f MB or more)\n", case_estimated_seconds(c),
                   ceil(c->estimated_bytes / 1e6));
        } else {
            printf("  (%.1f s)\n", case_estimated_seconds(c));
        }
        free(title);
    }
    char *time = duration_text(s->estimate);
    printf("%d case%s, in an estimated %s, besides the settling of scenes that are not cached.\n",
           s->due_count, s->due_count == 1 ? "" : "s", time);
    free(time);
}

// Returns false if the run was interrupted, which leaves the counts incomplete.
static bool count_events(session *s, const bench_case *c, json_t *record) {
    if (c->study->counters.names.count && s->progress.terminal) {
        char *title = case_title(c);
        progress_show(&s->progress, "counters of %s", title);
        free(title);
    }
    string_list command = case_command(c, 0, 0, false);
    process_request limits = case_limits(c, 0);
    counted_case timed = {.command = string_list_view(&command),
                          .driver = c->driver_word,
                          .seconds = limits.seconds,
                          .memory_bytes = limits.memory_bytes};
    counting_fill(&s->counter_tools, &c->study->counters, &timed, record);
    bool diagnoses = c->study->model_threads > 0 && record_has_status(record, "ok");
    if (diagnoses) {
        evidence_gather(&timed, c->study->model_threads, record);
    }
    string_list_free(&command);
    progress_advance(&s->progress, case_forecast(c).counting);
    return !(c->study->counters.names.count || diagnoses) || !process_interrupted();
}

// Returns false if the files cannot be written, or the run was interrupted.
static bool add_profile(session *s, const bench_case *c, json_t *record, failure *error) {
    char *title = case_title(c);
    progress_show(&s->progress, "Profiling %s", title);
    free(title);
    char *name = formatted("profiles/%s", json_get_text(record, "case", ""));
    char *folder = formatted("%s/%s", s->out, name);
    bool written =
        case_profile(c, record, (profile_request){folder, "auto", PROFILE_SECONDS}, error);
    json_object_set_new(json_object_get(record, "profile"), "folder", json_text(name));
    free(folder);
    free(name);
    return written;
}

static char *outcome_of(const bench_case *c, const json_t *record) {
    if (!record_has_status(record, "ok")) {
        return formatted("%s: %s", json_get_text(record, "status", ""),
                         json_get_text(record, "reason", ""));
    }
    if (study_measures_runs(c->study)) {
        return formatted("%.4g s per simulated second",
                         json_get_number(record, "seconds_per_simulated_second", 0));
    }
    return step_time_text(
        json_get_number(json_object_get(record, "seconds_per_step"), "median", 0));
}

static bool keep(const bench_case *c, json_t *record, void *context, failure *error) {
    session *s = context;
    bool ok = record_has_status(record, "ok");
    if (ok && store_host_is_shared(&s->store)) {
        record_add_warning(record, "Another shard ran on this machine at the same time.");
    }
    if (!count_events(s, c, record)) {
        return false;
    }
    if (ok && c->study->profiled && !add_profile(s, c, record, error)) {
        return false;
    }
    record_make_portable(record, c->tree->folder, s->plan->campaign->folder, s->out);
    if (!store_append(&s->store, record, error)) {
        return false;
    }
    if (!record_has_status(record, "timeout")) { // which --retry continues
        whole_run_forget(c, s->out);
    }
    char *title = case_title(c);
    char *outcome = outcome_of(c, record);
    progress_count(&s->progress, !ok, title, outcome);
    free(outcome);
    free(title);
    return true;
}

static bool agree_on(const json_t *one, const json_t *other, const char *key) {
    return json_equal(json_object_get(one, key), json_object_get(other, key));
}

// The report shows each scene and shape once, with the fewest grains.
static bool is_pictured(const plan *p, const bench_case *c) {
    const json_t *shown = NULL;
    for (const bench_case *other = p->cases; other < p->cases + p->case_count; other++) {
        if (!case_is_skipped(other) && agree_on(other->record, c->record, "scene") &&
            agree_on(other->record, c->record, "shape") &&
            (!shown ||
             json_get_integer(other->record, "grains", 0) < json_get_integer(shown, "grains", 0))) {
            shown = other->record;
        }
    }
    return agree_on(shown, c->record, "scene_hash");
}

// The report does without a picture that could not be made.
static void save_picture(const session *s, const bench_case *c, const char *hash) {
    char *folder = formatted("%s/scenes", s->out);
    char *path = formatted("%s/%s.svg", folder, hash);
    failure ignored;
    char *picture = file_exists(path) ? NULL : draw_scene(c, &ignored);
    if (picture && folder_make(folder, &ignored)) {
        file_write(path, picture, strlen(picture), &ignored);
    }
    free(picture);
    free(path);
    free(folder);
}

// Returns why the scene cannot be settled, or NULL.
static const char *prepare_scene(session *s, const bench_case *c) {
    if (json_object_get(c->record, "program")) {
        return NULL; // it sets up its own
    }
    const char *hash = json_get_text(c->record, "scene_hash", "");
    char *key =
        formatted("%p %s %g", (const void *)c->settler, hash, c->study->effort.memory_limit);
    if (!json_object_get(s->scenes, key)) {
        progress_show(&s->progress, "Settling %s, %ld bodies, unless it is cached",
                      json_get_text(c->record, "scene", ""),
                      json_get_integer(c->record, "bodies", 0));
        failure why;
        bool settled = settle_scene(c, &why);
        json_object_set_new(s->scenes, key,
                            settled ? json_null()
                                    : json_formatted("the scene did not settle: %s", why.message));
        if (settled && is_pictured(s->plan, c)) {
            save_picture(s, c, hash);
        }
    }
    const char *problem = json_get_text(s->scenes, key, NULL);
    free(key);
    return problem;
}

static bool keep_unmeasured(session *s, const bench_case *c, const char *problem, failure *error) {
    json_t *record = json_deep_copy(c->record);
    if (problem) {
        json_object_set_new(record, "status", json_text("failed"));
        json_object_set_new(record, "reason", json_text(problem));
    }
    record_set_date(record);
    bool kept = keep(c, record, s, error);
    json_decref(record);
    return kept;
}

static void show_round(long round, double estimated_seconds, const bench_case *c, void *context) {
    session *s = context;
    progress_advance(&s->progress, estimated_seconds);
    if (s->progress.terminal) {
        char *title = case_title(c);
        progress_show(&s->progress, "round %ld of %s", round + 1, title);
        free(title);
    }
}

// The run's own pace replaces the plan's guess for what is left of it.
static void show_run(const bench_case *c, long steps, double seconds, void *context) {
    session *s = context;
    long all = json_get_integer(c->record, "frames", 0);
    progress shown = s->progress;
    if (steps > 0) {
        double whole = case_forecast(c).round;
        double share = (double)steps / (double)all;
        shown.estimated += seconds / share - whole;
        shown.estimated_done += seconds;
        shown.spent += seconds;
    }
    char *title = case_title(c);
    progress_show(&shown, "step %ld of %ld of %s", steps, all, title);
    s->progress.drawn = shown.drawn;
    free(title);
}

static bool run_group(session *s, const bench_case **cases, int count, failure *error) {
    int ready = 0;
    double estimated_end = s->progress.estimated_done;
    for (int i = 0; i < count; i++) {
        const bench_case *c = cases[i];
        const char *problem = case_is_skipped(c) ? NULL : prepare_scene(s, c);
        estimated_end += case_estimated_seconds(c);
        if (process_interrupted()) {
            return false;
        }
        if (!problem && !case_is_skipped(c)) {
            cases[ready++] = c;
        } else if (!keep_unmeasured(s, c, problem, error)) {
            return false;
        }
    }
    progress_advance(&s->progress, 0);
    if (ready) {
        progress_show(&s->progress, "Measuring %d case%s of %s", ready, ready == 1 ? "" : "s",
                      cases[0]->study->name);
    }
    group_watcher watcher = {
        .finished = keep, .ran = show_round, .running = show_run, .out = s->out, .context = s};
    bool sound = measure_group(cases, ready, s->plan->campaign->seed, &watcher, error);
    s->progress.estimated_done = estimated_end;
    return sound;
}

static bool run_groups(session *s, failure *error) {
    s->progress = progress_start(s->due_count, s->estimate);
    bool sound = true;
    for (int first = 0, end = 0; sound && first < s->due_count; first = end) {
        while (end < s->due_count && s->due[end]->group == s->due[first]->group) {
            end++;
        }
        sound = run_group(s, s->due + first, end - first, error);
    }
    progress_clear(&s->progress);
    return process_interrupted()
               ? fail(error,
                      "interrupted. The finished records are in %s, and the same command does the "
                      "rest",
                      s->out)
               : sound;
}

// Of several shards, the one that finds the campaign complete writes the report.
static bool conclude(const session *s, failure *error) {
    int damaged = 0;
    json_t *records = store_hold(&s->store, error) ? records_read(s->out, &damaged, error) : NULL;
    if (!records) {
        return false;
    }
    int missing = 0;
    int faulty = 0;
    for (const bench_case *c = s->plan->cases; c < s->plan->cases + s->plan->case_count; c++) {
        const json_t *record = json_object_get(records, json_get_text(c->record, "case", ""));
        missing += !record;
        faulty += record && owns(s, c->group) && !record_has_status(record, "ok") &&
                  !record_has_status(record, "skipped");
    }
    json_decref(records);
    if (missing) {
        fprintf(stderr, "This shard is done. %d cases are left to the others.\n", missing);
    } else if (!report_write(&s->out, 1, s->out, error)) {
        return false;
    }
    return !faulty || fail(error,
                           "%d case%s wrong, failed or timed out; %s has the reasons, and --retry "
                           "measures them again",
                           faulty, faulty == 1 ? " was" : "s were", s->store.path);
}

static bool run_plan(session *s, failure *error) {
    if (s->dry) {
        bool found = find_due_cases(s, error);
        if (found) {
            list_cases(s);
        }
        return found;
    }
    bool done = store_open(&s->store, s->out, error) && claim(s, error) &&
                (!s->fresh || set_aside(s, error)) && find_due_cases(s, error) &&
                store_append(&s->store, NULL, error);
    if (done) {
        char *faults = formatted("%s/faults", s->out);
        setenv("DEMBENCH_FAULTS", faults, 1); // where a wrong driver leaves its scene
        free(faults);
        process_catch_interrupts();
        done = run_groups(s, error) && conclude(s, error);
    }
    store_close(&s->store);
    return done;
}

static campaign *read_as_asked(const char *path, const string_list *studies,
                               const string_list *trees, failure *error) {
    campaign *c = campaign_read(path, error);
    bool valid = c && campaign_keep_studies(c, studies, error);
    for (int i = 0; valid && i < trees->count; i++) {
        valid = campaign_move_tree(c, trees->items[i], error);
    }
    if (!valid) {
        campaign_free(c);
    }
    return valid ? c : NULL;
}

bool command_run(int argc, char **argv, failure *error) {
    session s = {0};
    const char *path = NULL;
    const char *shard = NULL;
    string_list studies = {0};
    string_list trees = {0};
    const flag flags[] = {{"--study", .values = &studies},
                          {"--tree", .values = &trees},
                          {"--out", &s.out, NULL},
                          {"--dry-run", NULL, &s.dry},
                          {"--retry", NULL, &s.retry},
                          {"--fresh", NULL, &s.fresh},
                          {"--shard", &shard, NULL},
                          {"--machine", &s.machine_name, NULL},
                          {0}};
    bool valid =
        flags_parse(argc, argv, flags, "CAMPAIGN", &path, error) && read_shard(shard, &s, error);
    campaign *c = valid ? read_as_asked(path, &studies, &trees, error) : NULL;
    string_list_free(&studies);
    string_list_free(&trees);
    if (!c) {
        return false;
    }
    char *usual = campaign_default_folder(c);
    json_t *machine = machine_describe("");
    s.out = s.out ? s.out : usual;
    s.plan = plan_new(c, machine);
    s.scenes = json_object();
    bool done = plan_studies(s.plan, error) && run_plan(&s, error);
    free((void *)s.due);
    json_decref(s.scenes);
    counter_tools_free(&s.counter_tools);
    plan_free(s.plan);
    json_decref(machine);
    free(usual);
    campaign_free(c);
    return done;
}
