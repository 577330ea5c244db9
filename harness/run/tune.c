// Finds the fastest way to run one scene by improving one choice at a time, starting from the
// defaults. Each step is a small study of whole steps. Verifying costs several times as much as
// timing, so only a challenger that would win is verified.
#include "harness/commands.h"
#include "harness/machine.h"
#include "harness/run/measure.h"
#include "harness/run/progress.h"
#include "harness/run/record.h"
#include "harness/shell.h"
#include "support/clock.h"
#include "support/files.h"
#include "support/flags.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// A challenger must take less than this share of the holder's time, or noise would choose.
#define WORTH_A_CHANGE 0.97

// A thick skin is timed over more steps, so its process may be long though its steps are fast.
enum { PATIENCE = 2, PATIENCE_WITH_SKINS = 8 };

// A choice, and how much of the budget it gets beside the others.
typedef struct {
    const char *name;
    double weight;
} choice;

static const choice choices[] = {{"threads", 3},   {"overlap", 6}, {"broadphase", 4}, {"skin", 5},
                                 {"summation", 4}, {"builds", 4},  {"threads", 3},    {NULL, 4}};
// Times the skin that `auto` came to. Of equal times the earlier wins, so the edges come last.
static const double skin_factors[] = {1, 0.5, 2, 0.25, 4, 0};

typedef struct {
    const char *scene, *shape, *grains, *law;
    json_t *machine;
    double deadline;
    double one_process;     // the wall time of a process with the defaults that does not verify
    json_t *usual, *holder; // records: of the defaults, and of the best so far
    json_t *usual_alike;    // the defaults on the holder's threads, once that is confirmed
    double patience;        // how many times `one_process` a challenger is waited for
    json_t *measured;       // the records of the present step
    int tried, left_out;
} tuner;

// With the rare work, or a skin so thick that no rebuild is timed would always win.
static double median_time(const json_t *record) {
    return json_get_number(json_object_get(record, "seconds_per_step"), "median", INFINITY) +
           record_missing_seconds(record);
}

static estimate time_of(const json_t *record) {
    const json_t *time = json_object_get(record, "seconds_per_step");
    return (estimate){median_time(record),
                      json_get_number(time, "low", NAN) + record_missing_seconds(record),
                      json_get_number(time, "high", NAN) + record_missing_seconds(record)};
}

static double skin_of(const json_t *record) {
    return json_get_number(json_object_get(record, "options"), "skin", NAN);
}

// In metres, whether it was asked for or chosen by the driver.
static double used_skin(const json_t *record) {
    return json_get_number(json_object_get(record, "used_options"), "skin", NAN);
}

static void set_axis(study *s, axis_kind kind, const char *value) {
    if (value) {
        string_list_add(&s->axes[kind].values, "%s", value);
    }
}

// A study with the choices of a record, or without one the defaults.
static study *add_study(const tuner *t, campaign *c, const char *name, const json_t *record) {
    study *s = campaign_add_study(c, name, "step");
    set_axis(s, AXIS_SCENE, t->scene);
    set_axis(s, AXIS_SHAPE, t->shape);
    set_axis(s, AXIS_GRAINS, t->grains);
    set_axis(s, AXIS_LAW, t->law);
    // The integrator and the law are left alone: they change the answer, not only the time.
    for (axis_kind stage = 0; stage < AXIS_INTEGRATOR; stage++) {
        set_axis(s, stage, json_get_text(record, axis_names[stage], NULL));
    }
    set_axis(s, AXIS_BUILDS, json_get_text(record, "build", NULL));
    string_list_add(&s->axes[AXIS_THREADS].values, "%ld", json_get_integer(record, "threads", 1));
    if (isfinite(skin_of(record))) {
        string_list_add(&study_add_option(s, "skin")->values, "%g", skin_of(record));
    }
    return s;
}

// Adds the challengers, in a study after the holder's.
static void add_challengers(const tuner *t, campaign *c, const char *name) {
    study *s = add_study(t, c, name, t->holder);
    for (axis_kind kind = 0; kind < AXIS_COUNT; kind++) {
        if (strcmp(axis_names[kind], name) == 0) {
            set_axis(s, kind, "all");
        }
    }
    if (strcmp(name, "threads") == 0) {
        char *build = s->axes[AXIS_BUILDS].values.items[0];
        build[strcspn(build, "-")] = 0; // the serial twin comes as the baseline
    }
}

static bool collect(const bench_case *c, json_t *record, void *context, failure *error) {
    (void)error;
    tuner *t = context;
    json_object_set(t->measured, json_get_text(record, "case", ""), record);
    t->tried++;
    char *title = case_title(c);
    char *time = record_has_status(record, "ok") ? step_time_text(median_time(record)) : NULL;
    fprintf(stderr, "%s: %s\n", title,
            time                                   ? time
            : record_has_status(record, "timeout") ? "too slow for its share of the time"
                                                   : json_get_text(record, "reason", ""));
    free(time);
    free(title);
    return true;
}

typedef enum { RACE, TIME_ONCE, VERIFY_ONCE } purpose;

// Measures as many of the plan's first cases as fit, and gives the records in the plan's order.
static json_t *measure_within(tuner *t, campaign *c, const plan *p, purpose why, double share,
                              failure *error) {
    double left = t->deadline - clock_seconds();
    const bench_case **cases =
        (const bench_case **)allocated(calloc((size_t)p->case_count, sizeof(void *)));
    int count = 0;
    for (const bench_case *next = p->cases; next < p->cases + p->case_count; next++) {
        if (!case_is_skipped(next) && !json_get_flag(next->record, "approximate")) {
            bool fits = (count + 1) * 1.5 * t->one_process < left;
            cases[count] = next;
            count += fits;
            t->left_out += !fits;
        }
    }
    // What takes far longer than the defaults will not win, and need not be waited for.
    double each =
        fmin(fmax(share / fmax(count, 1), t->patience * t->one_process), left / fmax(count, 1));
    for (int i = 0; i < c->study_count; i++) {
        c->studies[i].effort.time_limit = each;
        c->studies[i].effort.time_per_case = why == RACE ? each / 4 : 0.01;
        c->studies[i].effort.most_repeats = why == RACE ? 0 : 1;
        c->studies[i].effort.unverified = why != VERIFY_ONCE;
    }
    t->measured = json_object();
    group_watcher watcher = {.finished = collect, .context = t};
    json_t *records = measure_group(cases, count, c->seed, &watcher, error) ? json_array() : NULL;
    for (int i = 0; records && i < count; i++) {
        json_array_append(
            records, json_object_get(t->measured, json_get_text(cases[i]->record, "case", "")));
    }
    json_decref(t->measured);
    free((void *)cases);
    return records;
}

// Plans and measures a campaign, and frees it.
static json_t *hold_contest(tuner *t, campaign *c, purpose why, double share, failure *error) {
    plan *p = plan_new(c, t->machine);
    json_t *records = plan_studies(p, error) ? measure_within(t, c, p, why, share, error) : NULL;
    plan_free(p);
    campaign_free(c);
    return records;
}

static bool can_run(const bench_case *c, failure *error) {
    return !case_is_skipped(c) || refuse(error, "%s", json_get_text(c->record, "reason", ""));
}

static bool measure_defaults(tuner *t, double seconds, failure *error) {
    campaign *c = campaign_new("tune", ".");
    add_study(t, c, "defaults", NULL);
    plan *p = plan_new(c, t->machine);
    json_t *records = NULL;
    if (plan_studies(p, error) && can_run(p->cases, error) && settle_scene(p->cases, error)) {
        t->deadline = clock_seconds() + seconds;
        json_decref(measure_within(t, c, p, TIME_ONCE, seconds, error));
        double one_process = clock_seconds() + seconds - t->deadline;
        records = measure_within(t, c, p, VERIFY_ONCE, seconds, error);
        t->one_process = one_process;
    }
    t->usual = json_incref(json_array_get(records, 0));
    t->holder = json_incref(t->usual);
    if (records && (record_has_status(t->usual, "timeout") || clock_seconds() > t->deadline) &&
        !record_has_status(t->usual, "ok")) {
        fail(error, "%g s is too short for even one measurement; give more --seconds", seconds);
    } else if (records && !record_has_status(t->usual, "ok")) {
        fail(error, "the defaults do not run: %s", json_get_text(t->usual, "reason", "no case"));
    }
    json_decref(records);
    plan_free(p);
    campaign_free(c);
    return record_has_status(t->usual, "ok");
}

static void replace(json_t **kept, json_t *record) {
    json_incref(record);
    json_decref(*kept);
    *kept = record;
}

// The place of the fastest record that beats the first, or 0.
static size_t best_challenger(const json_t *records) {
    size_t best = 0;
    double to_beat = WORTH_A_CHANGE * median_time(json_array_get(records, 0));
    for (size_t i = 1; i < json_array_size(records); i++) {
        if (median_time(json_array_get(records, i)) < to_beat) {
            to_beat = median_time(json_array_get(records, i));
            best = i;
        }
    }
    return best;
}

static bool take_if_right(tuner *t, json_t *challenger, bool *taken, failure *error) {
    campaign *c = campaign_new("tune", ".");
    add_study(t, c, "verification", challenger);
    json_t *records = hold_contest(t, c, VERIFY_ONCE, t->deadline - clock_seconds(), error);
    *taken = record_has_status(json_array_get(records, 0), "ok");
    if (*taken) {
        replace(&t->holder, challenger);
    }
    json_decref(records);
    return records != NULL;
}

// The first record is the holder's. It releases them, and fails if they are NULL.
static bool take_best(tuner *t, json_t *records, failure *error) {
    bool sound = records != NULL;
    bool replaced = false;
    for (size_t best = 0; sound && !replaced && (best = best_challenger(records));) {
        sound = take_if_right(t, json_array_get(records, best), &replaced, error);
        json_array_remove(records, best);
    }
    json_decref(records);
    return sound;
}

static bool improve(tuner *t, const char *name, double share, failure *error) {
    // Under one name, the holder is not measured again among its challengers.
    campaign *c = campaign_new("tune", ".");
    add_study(t, c, name, t->holder);
    add_challengers(t, c, name);
    return take_best(t, hold_contest(t, c, RACE, share, error), error);
}

static json_t *race_skins(tuner *t, double skin, const double *factors, size_t count, double share,
                          failure *error) {
    campaign *c = campaign_new("tune", ".");
    add_study(t, c, "skin", t->holder);
    axis *skins = study_add_option(add_study(t, c, "skin", t->holder), "skin");
    for (size_t i = 0; i < count; i++) {
        string_list_add(&skins->values, "%.3g", factors[i] * skin);
    }
    t->patience = PATIENCE_WITH_SKINS;
    json_t *records = hold_contest(t, c, RACE, share, error);
    t->patience = PATIENCE;
    return records;
}

// Of the records that have one, whether or not it beats `auto`. NAN if none has a time.
static double fastest_skin(const json_t *records) {
    const json_t *best = NULL;
    for (size_t i = 0; i < json_array_size(records); i++) {
        const json_t *one = json_array_get(records, i);
        best = isfinite(skin_of(one)) && median_time(one) < median_time(best) ? one : best;
    }
    return skin_of(best);
}

// Skins are tried to three digits.
static bool is_skin(double tried, double meant) {
    return fabs(tried - meant) < 0.01 * meant;
}

// Goes on outwards for as long as the fastest skin is the last one tried.
static bool improve_skin(tuner *t, double share, failure *error) {
    double middle = used_skin(t->holder);
    if (!(middle > 0)) {
        return true;
    }
    json_t *records = race_skins(t, middle, skin_factors,
                                 sizeof skin_factors / sizeof *skin_factors, 0.7 * share, error);
    double best = fastest_skin(records);
    double factor = best > middle ? 2 : 0.5;
    const double onwards[] = {1, factor, factor * factor};
    while (records && is_skin(best, middle * onwards[2])) {
        middle = best;
        json_t *further = race_skins(t, middle, onwards, 3, 0.3 * share, error);
        if (!further) {
            json_decref(records);
            return false;
        }
        best = fastest_skin(further);
        json_array_remove(further, 0);
        json_array_extend(records, further);
        json_decref(further);
    }
    return take_best(t, records, error);
}

static long threads_of(const json_t *record) {
    return json_get_integer(record, "threads", 1);
}

// The best of many noisy times flatters its owner, so the figures come from a fresh race. It has
// the defaults, those on the holder's threads, and the holder, as far as they differ.
static bool confirm(tuner *t, bool *confirmed, failure *error) {
    campaign *c = campaign_new("tune", ".");
    add_study(t, c, "final", t->usual);
    bool more_threads = threads_of(t->holder) > 1;
    if (more_threads) {
        json_t *threads_alone = json_pack("{sI}", "threads", (json_int_t)threads_of(t->holder));
        add_study(t, c, "defaults", threads_alone);
        json_decref(threads_alone);
    }
    add_study(t, c, "final", t->holder);
    bool changed = t->holder != t->usual;
    json_t *records = hold_contest(t, c, RACE, t->deadline - clock_seconds(), error);
    json_t *usual = json_array_get(records, 0);
    json_t *alike = usual;
    json_t *tuned = usual;
    for (size_t i = 1; i < json_array_size(records); i++) {
        json_t *one = json_array_get(records, i);
        *(strcmp(json_get_text(one, "study", ""), "defaults") == 0 ? &alike : &tuned) = one;
    }
    *confirmed = json_array_size(records) == 1U + changed + more_threads &&
                 record_has_status(usual, "ok") && !record_has_status(tuned, "timeout");
    if (*confirmed) {
        replace(&t->usual, usual);
        replace(&t->holder, median_time(tuned) < median_time(usual) ? tuned : usual);
        replace(&t->usual_alike, t->holder == usual ? usual : alike);
    }
    json_decref(records);
    return records != NULL;
}

// The time of the defaults over the holder's, on the holder's threads.
static estimate lag_of_defaults(const tuner *t) {
    if (t->holder == t->usual) {
        return estimate_bare(1);
    }
    return record_has_status(t->usual_alike, "ok")
               ? estimate_ratio(time_of(t->usual_alike), time_of(t->holder))
               : estimate_bare(NAN);
}

static char *simulate_command(const tuner *t) {
    string_list words = {0};
    string_list_extend(&words,
                       (const char *[]){program_invocation_name, "simulate", t->scene, NULL});
    const char *const flags[][2] = {{"shape", t->shape},
                                    {"grains", t->grains},
                                    {"law", t->law},
                                    {"build", json_get_text(t->holder, "build", NULL)},
                                    {"broadphase", json_get_text(t->holder, "broadphase", NULL)},
                                    {"overlap", json_get_text(t->holder, "overlap", NULL)},
                                    {"summation", json_get_text(t->holder, "summation", NULL)}};
    for (size_t i = 0; i < sizeof flags / sizeof *flags; i++) {
        if (flags[i][1]) {
            string_list_add(&words, "--%s", flags[i][0]);
            string_list_add(&words, "%s", flags[i][1]);
        }
    }
    string_list_add(&words, "--threads");
    string_list_add(&words, "%ld", json_get_integer(t->holder, "threads", 1));
    if (isfinite(skin_of(t->holder))) {
        string_list_add(&words, "--set");
        string_list_add(&words, "skin=%g", skin_of(t->holder));
    }
    char *command = shell_command(string_list_view(&words));
    string_list_free(&words);
    return command;
}

static void print_words(const tuner *t, bool confirmed, estimate gain) {
    char *time = step_time_text(median_time(t->holder));
    printf("The fastest right combination found, in %d measurements, takes %s a step.\n", t->tried,
           time);
    free(time);
    if (t->holder == t->usual) {
        puts("It is the defaults on one thread.");
    } else if (!confirmed) {
        puts("No time was left to measure it again beside the defaults.");
    } else if (estimate_has_interval(gain)) {
        printf("That is %.2f times as fast as the defaults on one thread (95%% interval %.2f to "
               "%.2f)%s.\n",
               gain.value, gain.low, gain.high, gain.low <= 1 ? ", which is a tie" : "");
    } else {
        printf("That is %.2f times as fast as the defaults on one thread, from too few repeats "
               "for an interval.\n",
               gain.value);
    }
    estimate lag = lag_of_defaults(t);
    if (t->holder != t->usual && isfinite(lag.value)) {
        printf("On the same threads, the defaults take %.0f%% %s%s.\n", 100 * fabs(lag.value - 1),
               lag.value < 1 ? "less time" : "longer",
               lag.low <= 1 && lag.high >= 1 ? ", which is a tie" : "");
    }
    if (t->left_out) {
        printf("%d measurements did not fit into the time; give more --seconds.\n", t->left_out);
    }
}

static void print_answer(const tuner *t, bool confirmed, bool as_json) {
    estimate gain = confirmed && t->holder != t->usual
                        ? estimate_ratio(time_of(t->usual), time_of(t->holder))
                        : estimate_bare(t->holder == t->usual ? 1 : NAN);
    char *command = simulate_command(t);
    if (as_json) {
        estimate lag = lag_of_defaults(t);
        json_t *answer = json_pack("{so s{so so so} s{so so so} si si sO}", "command",
                                   json_text(command), "speedup", "value", json_finite(gain.value),
                                   "low", json_finite(gain.low), "high", json_finite(gain.high),
                                   "defaults_over_tuned", "value", json_finite(lag.value), "low",
                                   json_finite(lag.low), "high", json_finite(lag.high), "measured",
                                   t->tried, "left_out", t->left_out, "record", t->holder);
        char *line = json_line(answer);
        puts(line);
        free(line);
        json_decref(answer);
    } else {
        print_words(t, confirmed, gain);
        printf("\n%s\n", command);
    }
    free(command);
}

static bool search(tuner *t, bool as_json, failure *error) {
    const json_t *after_threads = NULL;
    for (const choice *next = choices; next->name; next++) {
        double weights = 0;
        for (const choice *later = next; later < choices + sizeof choices / sizeof *choices;
             later++) {
            weights += later->weight;
        }
        // Other variants may scale differently, so threads get a second look if any was chosen.
        bool threads = strcmp(next->name, "threads") == 0;
        double share = (t->deadline - clock_seconds()) * next->weight / weights;
        bool sound = strcmp(next->name, "skin") == 0 ? improve_skin(t, share, error)
                                                     : (threads && t->holder == after_threads) ||
                                                           improve(t, next->name, share, error);
        if (!sound) {
            return false;
        }
        after_threads = threads ? t->holder : t->holder == after_threads ? after_threads : NULL;
    }
    bool confirmed = false;
    if (!confirm(t, &confirmed, error)) {
        return false;
    }
    json_object_set_new(t->holder, "verified", json_true()); // in take_if_right, or as the defaults
    print_answer(t, confirmed, as_json);
    return true;
}

bool command_tune(int argc, char **argv, failure *error) {
    tuner t = {.patience = PATIENCE};
    const char *budget = NULL;
    const char *threads = NULL;
    bool as_json = false;
    double seconds = 60;
    long most_threads = 0;
    long grains = 0;
    const flag flags[] = {{"--seconds", &budget, NULL},
                          {"--threads", &threads, NULL},
                          {"--grains", &t.grains, NULL},
                          {"--shape", &t.shape, NULL},
                          {"--law", &t.law, NULL},
                          {"--json", NULL, &as_json},
                          {0}};
    if (!flags_parse(argc, argv, flags, "SCENE", &t.scene, error) ||
        !flag_positive("--seconds", budget, &seconds, error) ||
        !flag_count("--threads", threads, &most_threads, error) ||
        !flag_count("--grains", t.grains, &grains, error)) {
        return false;
    }
    if (strcmp(t.scene, "all") == 0 || (t.shape && strcmp(t.shape, "all") == 0) ||
        (t.law && strcmp(t.law, "all") == 0)) {
        return refuse(error, "tune takes one scene, one shape and one law, not 'all'");
    }
    t.machine = machine_describe("");
    if (most_threads && most_threads < machine_usable_threads(t.machine)) {
        json_object_set_new(t.machine, "threads", json_integer(most_threads));
    }
    bool done = measure_defaults(&t, seconds, error) && search(&t, as_json, error);
    json_decref(t.usual);
    json_decref(t.holder);
    json_decref(t.usual_alike);
    json_decref(t.machine);
    return done;
}
