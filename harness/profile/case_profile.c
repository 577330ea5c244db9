#include "harness/profile/case_profile.h"

#include "harness/diagnosis/diagnosis.h"
#include "harness/profile/hot_spots.h"
#include "harness/profile/page.h"
#include "harness/profile/pictures.h"
#include "harness/report/output/escape.h"
#include "harness/run/measure.h"
#include "support/files.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_IN_RECORD = 5, MOST_IN_SUMMARY = 10 };

static const char *why_not_profiled(const json_t *record) {
    if (json_get_flag(record, "emulated")) {
        return "the case ran in an emulator, whose own work would be sampled";
    }
    if (json_get_integer(record, "jobs", 1) > 1) {
        return "simultaneous jobs are not profiled";
    }
    if (json_object_get(record, "per_rank") ||
        strcmp(json_get_text(record, "backend", "cpu"), "cpu") != 0) {
        return "only the back end cpu is profiled, without MPI";
    }
    return NULL;
}

// The case's driver with one more flag. A stage's driver takes whole steps if it is told to.
static json_t *ask_driver(const bench_case *c, double seconds, bool force_whole_steps,
                          const char *flag, const char *value, failure *why) {
    string_list timed = case_command(c, 0, seconds, false);
    string_list command = {0};
    for (int i = 0; i < timed.count; i++) {
        string_list_add(&command, "%s", timed.items[i]);
        if (i == c->driver_word && force_whole_steps) {
            string_list_add(&command, "measure");
        }
    }
    string_list_extend(&command, (const char *[]){flag, value, NULL});
    process_request limits = case_limits(c, -seconds);
    json_t *answer = driver_ask_within(&command, limits.seconds, limits.memory_bytes, why);
    json_t *profile = json_incref(json_object_get(answer, "profile"));
    if (answer && !profile) {
        fail(why, "%s", json_get_text(answer, "reason", "the driver gave no profile"));
    }
    json_decref(answer);
    string_list_free(&command);
    string_list_free(&timed);
    return profile;
}

static json_t *take_samples(const bench_case *c, profile_request request) {
    failure why;
    json_t *sampled = ask_driver(c, request.seconds, false, "--profile", request.event, &why);
    if (!sampled) {
        return json_pack("{so}", "reason", json_text(why.message));
    }
    if (!json_get_text(sampled, "reason", NULL) && !json_get_integer(sampled, "samples", 0)) {
        json_object_set_new(sampled, "reason",
                            json_text("the steps were too short for a sample on this event"));
    }
    return sampled;
}

static json_t *take_trace(const bench_case *c, const char *path, failure *why) {
    (void)unlink(path); // an earlier profile's
    if (json_get_flag(c->record, "peer")) {
        fail(why, "a peer takes no part in whole steps");
        return NULL;
    }
    json_t *traced = ask_driver(c, 0, !study_takes_whole_steps(c->study), "--timeline", path, why);
    json_t *trace = traced ? json_read_file(path, why) : NULL;
    json_decref(traced);
    return trace;
}

static json_t *summary_of(const json_t *sampled, const profile_contents *contents) {
    static const char *const kept[] = {"reason", "event",        "period",           "samples",
                                       "steps",  "lost_samples", "samples_by_thread"};
    json_t *summary =
        json_pack("{so so}", "hottest", hot_functions_json(&contents->sums, MOST_IN_RECORD),
                  "timeline_reason", json_text(contents->why_untraced));
    for (size_t i = 0; i < sizeof kept / sizeof *kept; i++) {
        json_t *value = json_object_get(sampled, kept[i]);
        json_object_set(summary, kept[i], value ? value : json_null());
    }
    return summary;
}

static void print_functions(FILE *out, void *contents) {
    write_functions_csv(out, &((profile_contents *)contents)->sums);
}

static void print_inlined(FILE *out, void *contents) {
    write_inlined_csv(out, &((profile_contents *)contents)->sums);
}

static void print_lines(FILE *out, void *contents) {
    write_lines_csv(out, &((profile_contents *)contents)->sums);
}

static void print_flame_graph(FILE *out, void *contents) {
    const profile_contents *from = contents;
    write_flame_graph(out, &from->sums,
                      json_get_text(json_object_get(from->record, "profile"), "reason", ""));
}

static void print_page(FILE *out, void *contents) {
    profile_page_write(out, contents);
}

static bool write_files(profile_contents *contents, const char *folder, failure *error) {
    static const struct {
        const char *name;
        file_printer print;
    } files[] = {{"hotspots.csv", print_functions},
                 {"inlined.csv", print_inlined},
                 {"lines.csv", print_lines},
                 {"flame.svg", print_flame_graph},
                 {"profile.html", print_page}};
    bool written = true;
    for (size_t i = 0; written && i < sizeof files / sizeof *files; i++) {
        written = file_print(pool_text(contents->sums.memory, "%s/%s", folder, files[i].name),
                             files[i].print, contents, false, error);
    }
    return written;
}

static void print_summary(FILE *out, const profile_contents *from) {
    pool *memory = from->sums.memory;
    fprintf(out, "%s\n%s\n\n%s\n\n", from->title, profile_time_text(memory, from->record),
            from->diagnosis);
    if (from->sums.root.samples) {
        fprintf(out, "%s\n\n", profile_samples_text(memory, from->record));
        table_write_terminal(out, hot_functions(&from->sums, MOST_IN_SUMMARY));
    }
}

bool case_profile(const bench_case *c, json_t *record, profile_request request, failure *error) {
    if (why_not_profiled(record)) {
        json_object_set_new(record, "profile",
                            json_pack("{ss}", "reason", why_not_profiled(record)));
        return true;
    }
    if (!folder_make(request.folder, error)) {
        return false;
    }
    pool memory = {0};
    failure untraced;
    json_t *sampled = take_samples(c, request);
    json_t *trace = take_trace(c, pool_text(&memory, "%s/trace.json", request.folder), &untraced);
    char *title = case_title(c);
    json_t *diagnosis = diagnose(record);
    profile_contents contents = {
        .title = plain_text(&memory, title),
        .record = record,
        .diagnosis = plain_text(&memory, json_get_text(diagnosis, "text", "")),
        .sums = samples_sum(&memory, sampled),
        .trace = trace,
        .why_untraced = trace ? NULL : plain_text(&memory, untraced.message)};
    json_object_set_new(record, "profile", summary_of(sampled, &contents));
    bool written = process_interrupted() ? fail(error, "interrupted")
                                         : write_files(&contents, request.folder, error);
    if (written && request.summary) {
        print_summary(request.summary, &contents);
    }
    free(title);
    json_decref(diagnosis);
    json_decref(trace);
    json_decref(sampled);
    pool_free(&memory);
    return written;
}
