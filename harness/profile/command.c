// `dembench profile` is a study of whole steps with one case.
#include "harness/commands.h"
#include "harness/diagnosis/evidence.h"
#include "harness/machine.h"
#include "harness/profile/case_profile.h"
#include "harness/run/measure.h"
#include "harness/run/record.h"
#include "support/files.h"
#include "support/flags.h"
#include "support/sampling_events.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *axes[AXIS_COUNT]; // NULL for the default
    const char *seconds, *steps, *model_threads;
    string_list settings;
    profile_request request;
} arguments;

static bool read_flags(int argc, char **argv, arguments *given, campaign *c, failure *error) {
    const flag flags[] = {{"--out", .value = &given->request.folder},
                          {"--seconds", .value = &given->seconds},
                          {"--event", .value = &given->request.event},
                          {"--steps", .value = &given->steps},
                          {"--model-threads", .value = &given->model_threads},
                          {"--no-verify", .on = &c->studies->effort.unverified},
                          {"--drivers", .values = &c->drivers.values},
                          {"--shape", .value = &given->axes[AXIS_SHAPE]},
                          {"--grains", .value = &given->axes[AXIS_GRAINS]},
                          {"--threads", .value = &given->axes[AXIS_THREADS]},
                          {"--broadphase", .value = &given->axes[AXIS_BROADPHASE]},
                          {"--overlap", .value = &given->axes[AXIS_OVERLAP]},
                          {"--summation", .value = &given->axes[AXIS_SUMMATION]},
                          {"--integrator", .value = &given->axes[AXIS_INTEGRATOR]},
                          {"--law", .value = &given->axes[AXIS_LAW]},
                          {"--set", .values = &given->settings},
                          {"--build", .value = &given->axes[AXIS_BUILDS]},
                          {0}};
    long count = 0;
    return flags_parse(argc, argv, flags, "SCENE", &given->axes[AXIS_SCENE], error) &&
           flag_positive("--seconds", given->seconds, &given->request.seconds, error) &&
           flag_count("--steps", given->steps, &count, error) &&
           flag_count("--grains", given->axes[AXIS_GRAINS], &count, error) &&
           flag_count("--threads", given->axes[AXIS_THREADS], &count, error) &&
           flag_whole_number("--model-threads", given->model_threads, 2, MOST_MODEL_THREADS,
                             &c->studies->model_threads, error) &&
           sampling_check_event("--event", given->request.event, error) &&
           (*given->request.folder || refuse(error, "--out: the folder's name is empty"));
}

// The last value of an option counts, as for a driver.
static void set_option(study *s, const char *name, const char *value) {
    axis *option = s->options;
    while (option < s->options + s->option_count && strcmp(option->name, name) != 0) {
        option++;
    }
    option = option < s->options + s->option_count ? option : study_add_option(s, name);
    string_list_free(&option->values);
    option->values = (string_list){0};
    string_list_add(&option->values, "%s", value);
}

// The study points into the settings, which are split where they stand.
static bool fill_study(const arguments *given, study *s, failure *error) {
    for (axis_kind kind = 0; kind < AXIS_COUNT; kind++) {
        const char *value = given->axes[kind];
        if (value && strcmp(value, "all") == 0) {
            return refuse(error, "profile takes one case, not 'all'; for several, give a study "
                                 "`profile: true`");
        }
        if (value) {
            string_list_add(&s->axes[kind].values, "%s", value);
        }
    }
    for (int i = 0; i < given->settings.count; i++) {
        char *name = given->settings.items[i];
        char *equals = strchr(name, '=');
        if (!equals || equals == name) {
            return refuse(error, "--set: '%s' is not NAME=VALUE", name);
        }
        *equals = 0;
        set_option(s, name, equals + 1);
    }
    if (given->steps) {
        set_option(s, "frames", given->steps);
    }
    s->effort.time_per_case = fmin(s->effort.time_per_case, given->request.seconds);
    s->effort.time_limit = INFINITY;
    return true;
}

static void tell_gaps(const json_t *profile) {
    const char *unsampled = json_get_text(profile, "reason", NULL);
    const char *untraced = json_get_text(profile, "timeline_reason", NULL);
    if (unsampled) {
        fprintf(stderr, "There are no hot spots: %s.\n", unsampled);
    }
    if (untraced) {
        fprintf(stderr, "There is no timeline: %s.\n", untraced);
    }
}

static void gather_evidence(const bench_case *c, json_t *record) {
    string_list command = case_command(c, 0, 0, false);
    counted_case timed = {string_list_view(&command), c->driver_word,
                          .memory_bytes = case_limits(c, 0).memory_bytes};
    evidence_gather(&timed, c->study->model_threads, record);
    string_list_free(&command);
}

static bool profile_measured(const bench_case *c, json_t *record, void *context, failure *error) {
    const profile_request *request = context;
    if (!record_has_status(record, "ok")) {
        return fail(error, "%s: %s%s", json_get_text(record, "status", ""),
                    json_get_text(record, "reason", ""),
                    record_has_status(record, "wrong") ? "\nTo profile it anyway, add --no-verify."
                                                       : "");
    }
    fputs("Diagnosing and sampling it.\n", stderr);
    gather_evidence(c, record);
    if (!case_profile(c, record, *request, error)) {
        return false;
    }
    const json_t *profile = json_object_get(record, "profile");
    tell_gaps(profile);
    printf("\nProfile: %s/profile.html\n", request->folder);
    return !json_get_text(profile, "timeline_reason", NULL) ||
           fail(error, "the profile is incomplete");
}

// The plan may add a serial baseline, which is of no use here.
static bool profile_plan(const plan *p, profile_request *request, failure *error) {
    const bench_case *c = p->cases;
    while (c + 1 < p->cases + p->case_count && json_get_flag(c->record, "baseline")) {
        c++;
    }
    if (case_is_skipped(c)) {
        return refuse(error, "%s", json_get_text(c->record, "reason", ""));
    }
    process_catch_interrupts();
    group_watcher watcher = {.finished = profile_measured, .context = request};
    if (!folder_make(request->folder, error)) {
        return false;
    }
    fputs("Settling the scene, unless it is cached, and timing the case.\n", stderr);
    return settle_scene(c, error) && measure_group(&c, 1, p->campaign->seed, &watcher, error);
}

bool command_profile(int argc, char **argv, failure *error) {
    arguments given = {.request = {"results/profile", "auto", PROFILE_SECONDS, stdout}};
    campaign *c = campaign_new("profile", ".");
    study *s = campaign_add_study(c, "step", "step");
    s->model_threads = USUAL_MODEL_THREADS;
    bool done = read_flags(argc, argv, &given, c, error) && fill_study(&given, s, error);
    if (done) {
        json_t *machine = machine_describe("");
        plan *p = plan_new(c, machine);
        done = plan_studies(p, error) && profile_plan(p, &given.request, error);
        plan_free(p);
        json_decref(machine);
    }
    campaign_free(c);
    string_list_free(&given.settings);
    return done;
}
