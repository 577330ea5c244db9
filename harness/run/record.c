#include "harness/run/record.h"

#include "harness/counters/repeats.h"
#include "harness/machine.h"
#include "harness/run/stages.h"
#include "support/files.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { KEPT_PASSES = 32 };

// An interval this wide, relative to the median, is noisy whatever precision was asked for.
#define NOISY 0.05

// As a share of a step's time.
#define NOTABLE_RARE_WORK 0.01

bool record_has_status(const json_t *record, const char *status) {
    return strcmp(json_get_text(record, "status", ""), status) == 0;
}

void record_add_warning(json_t *record, const char *format, ...) {
    char sentence[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sentence, sizeof sentence, format, arguments);
    va_end(arguments);
    json_t *warnings = json_object_get(record, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        if (strcmp(json_string_value(json_array_get(warnings, i)), sentence) == 0) {
            return;
        }
    }
    json_array_append_new(warnings, json_text(sentence));
}

static void take_warnings(json_t *record, const json_t *warnings) {
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        const char *sentence = json_string_value(json_array_get(warnings, i));
        if (sentence) {
            record_add_warning(record, "%s", sentence);
        }
    }
}

void record_take_facts(json_t *record, const json_t *answer) {
    static const char *const found[] = {
        "verified",  "approximate", "error",      "frames", "work",   "broadphase", "overlap",
        "summation", "integrator",  "used_shape", "probes", "checks", NULL};
    // The driver has the last word on the variants, as a default may depend on the threads.
    for (const char *const *key = found; *key; key++) {
        if (json_object_get(answer, *key)) {
            json_object_set(record, *key, json_object_get(answer, *key));
        }
    }
    if (json_object_get(answer, "options")) {
        json_object_set(record, "used_options", json_object_get(answer, "options"));
    }
    take_warnings(record, json_object_get(answer, "warnings"));
    // A driver may tell more than the harness knows of.
    json_t *rest = json_deep_copy(answer);
    json_object_del(rest, "samples");
    json_object_update_missing_new(record, rest);
}

// The median of a list of numbers, which it releases. NaN if there are none.
static estimate estimate_of_list(json_t *list) {
    size_t count = 0;
    double *values = allocated(calloc(json_array_size(list) + 1, sizeof *values));
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *value = json_array_get(list, i);
        if (json_is_number(value)) {
            values[count++] = json_number_value(value);
        }
    }
    estimate median = estimate_median(values, count);
    free(values);
    json_decref(list);
    return median;
}

static json_t *samples_of(const json_t *rounds) {
    json_t *samples = json_array();
    for (size_t r = 0; r < json_array_size(rounds); r++) {
        const json_t *jobs = json_array_get(rounds, r);
        double sum = 0;
        for (size_t j = 0; j < json_array_size(jobs); j++) {
            json_t *passes = json_object_get(json_array_get(jobs, j), "samples");
            sum += estimate_of_list(json_incref(passes)).value;
        }
        json_array_append_new(samples, json_finite(sum / (double)json_array_size(jobs)));
    }
    return samples;
}

estimate rounds_estimate(const json_t *rounds) {
    return estimate_of_list(samples_of(rounds));
}

// More digits would say nothing, and would be most of a record's bytes.
static json_t *rounded(const json_t *pass) {
    char digits[32];
    snprintf(digits, sizeof digits, "%.5g", json_number_value(pass));
    return json_finite(strtod(digits, NULL));
}

static json_t *passes_of(const json_t *jobs) {
    json_t *all = json_array();
    for (size_t j = 0; j < json_array_size(jobs); j++) {
        json_array_extend(all, json_object_get(json_array_get(jobs, j), "samples"));
    }
    size_t count = json_array_size(all);
    size_t kept = count < KEPT_PASSES ? count : KEPT_PASSES;
    json_t *passes = json_array();
    for (size_t i = 0; i < kept; i++) {
        json_array_append_new(passes, rounded(json_array_get(all, i * count / kept)));
    }
    json_decref(all);
    return passes;
}

// For each process from a round on, the value of a key or of a key within it.
static json_t *values_over(const json_t *rounds, size_t from, const char *key, const char *inner) {
    json_t *values = json_array();
    for (size_t r = from; r < json_array_size(rounds); r++) {
        const json_t *jobs = json_array_get(rounds, r);
        for (size_t j = 0; j < json_array_size(jobs); j++) {
            json_t *value = json_object_get(json_array_get(jobs, j), key);
            json_array_append(values, inner ? json_object_get(value, inner) : value);
        }
    }
    return values;
}

static double median_over(const json_t *rounds, size_t from, const char *key, const char *inner) {
    return estimate_of_list(values_over(rounds, from, key, inner)).value;
}

// The median of each time in a map, or NULL if the driver gave no such map.
static json_t *median_times(const json_t *rounds, const char *key) {
    json_t *times =
        json_deep_copy(json_object_get(json_array_get(json_array_get(rounds, 0), 0), key));
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(times, name, value) {
        json_object_set_new(times, name, json_finite(median_over(rounds, 0, key, name)));
    }
    return times;
}

static bool is_run(const json_t *record) {
    return strcmp(json_get_text(record, "measure", ""), "run") == 0;
}

static void add_times(json_t *record, const json_t *rounds) {
    estimate time = rounds_estimate(rounds);
    json_t *passes = json_array();
    for (size_t r = 0; r < json_array_size(rounds); r++) {
        json_array_append_new(passes, passes_of(json_array_get(rounds, r)));
    }
    json_object_set_new(record, "seconds_per_step",
                        json_pack("{so so so so so}", "median", json_finite(time.value), "low",
                                  json_finite(time.low), "high", json_finite(time.high), "samples",
                                  samples_of(rounds), "passes", passes));
    if (json_object_get(record, "seconds_per_simulated_second")) {
        json_object_set_new(record, "seconds_per_simulated_second",
                            json_finite(time.value / json_get_number(record, "dt", NAN)));
    }
    json_object_set_new(record, "cold_seconds",
                        json_finite(median_over(rounds, 0, "cold_seconds", NULL)));
    json_object_set_new(record, "probe_seconds", values_over(rounds, 0, "probe_seconds", NULL));
    json_object_set_new(record, "cpu_share",
                        json_finite(median_over(rounds, 0, "cpu_share", NULL)));
    if (!record_choose_stages(record, rounds, time.value)) {
        json_t *stages = median_times(rounds, "stages");
        json_object_set_new(record, "stages", stages ? stages : json_null());
    }
    json_object_set_new(record, "kernels", median_times(rounds, "kernels"));
    if (is_run(record)) { // whose energy is metered as it is timed
        json_t *repeats = values_over(rounds, 0, "counters", NULL);
        json_object_set_new(record, "counters", counters_of_repeats(repeats));
        json_decref(repeats);
    }
    // The process that verified held the reference's data too.
    size_t unverified = json_get_integer(record, "jobs", 1) == 1 && !is_run(record);
    double memory = median_over(rounds, unverified, "peak_memory_bytes", NULL);
    json_object_set_new(record, "peak_memory_bytes",
                        memory > 0 ? json_integer((json_int_t)memory) : json_null());
}

// From the last process, since the one that verified held the undivided scene too.
static void add_ranks(json_t *record, const json_t *rounds) {
    const json_t *last = json_array_get(json_array_get(rounds, json_array_size(rounds) - 1), 0);
    if (json_object_get(last, "per_rank")) {
        json_object_set(record, "per_rank", json_object_get(last, "per_rank"));
        json_object_set(record, "parallel", json_object_get(last, "parallel"));
    }
}

// The plan cannot foresee how many bodies a scene removes, or finds room for, while it settles.
static void correct_bodies(json_t *record, const json_t *rounds) {
    const json_t *first = json_array_get(json_array_get(rounds, 0), 0);
    if (json_get_flag(first, "recounted")) {
        json_object_set(record, "bodies", json_object_get(first, "bodies"));
    }
}

static bool has_repeat(const json_t *cpus) {
    for (size_t i = 0; i < json_array_size(cpus); i++) {
        for (size_t k = 0; k < i && json_number_value(json_array_get(cpus, i)) >= 0; k++) {
            if (json_equal(json_array_get(cpus, i), json_array_get(cpus, k))) {
                return true;
            }
        }
    }
    return false;
}

static void add_placement(json_t *record, const json_t *rounds) {
    for (size_t r = 0; r < json_array_size(rounds); r++) {
        const json_t *jobs = json_array_get(rounds, r);
        json_t *cpus = json_array();
        for (size_t j = 0; j < json_array_size(jobs); j++) {
            json_array_extend(cpus, json_object_get(json_array_get(jobs, j), "placement"));
            take_warnings(record, json_object_get(json_array_get(jobs, j), "warnings"));
        }
        if (has_repeat(cpus)) {
            record_add_warning(record,
                               "Threads shared a CPU, so the time says nothing about scaling.");
        }
        const char *uneven = machine_kind_warning(json_object_get(record, "machine"), cpus);
        if (uneven) {
            record_add_warning(record, "%s", uneven);
        }
        if (json_array_size(cpus)) {
            json_object_set(record, "placement", cpus);
        }
        json_decref(cpus);
    }
}

static bool is_debug_build(const json_t *manifest) {
    const char *flags = json_get_text(manifest, "flags", "-O2");
    const char *level = NULL;
    for (const char *found = flags; (found = strstr(found, "-O")); found += 2) {
        level = found + 2;
    }
    return strcasecmp(json_get_text(manifest, "type", ""), "Debug") == 0 || !level ||
           *level == '0' || *level == 'g' || strstr(flags, "-fsanitize") ||
           strstr(flags, "--coverage");
}

double record_missing_seconds(const json_t *record) {
    return json_get_number(json_object_get(record, "rare_work"), "missing_seconds_per_step", 0);
}

static void warn_of_rare_work(json_t *record, double seconds_per_step) {
    double share = record_missing_seconds(record) / seconds_per_step;
    if (fabs(share) > NOTABLE_RARE_WORK) {
        record_add_warning(
            record,
            "The timed steps had %s than their share of rare work, such as rebuilds. "
            "A long run takes an estimated %.0f%% %s for each step.",
            share > 0 ? "less" : "more", 100 * fabs(share), share > 0 ? "more" : "less");
    }
}

static void add_warnings(json_t *record, const json_t *rounds, double precision) {
    const json_t *machine = json_object_get(record, "machine");
    // Ranks count only where they lie on this machine, and then they have a placement.
    long threads = json_get_integer(record, "threads", 1) * json_get_integer(record, "jobs", 1);
    long placed = (long)json_array_size(json_object_get(record, "placement"));
    threads = placed > threads ? placed : threads;
    long cores = json_get_integer(machine, "cores", threads);
    double noisy = fmax(NOISY, precision);
    if (json_array_size(rounds) < 2) {
        record_add_warning(
            record, is_run(record)
                        ? "One run gave the time, so it has no interval."
                        : "One process gave the time, so it has no interval and no peak memory.");
    } else if (estimate_relative_error(rounds_estimate(rounds)) > noisy) {
        record_add_warning(
            record,
            "Noise: the 95%% interval is wider than ±%g%%. A longer time_per_case or a "
            "quieter machine narrows it.",
            100 * noisy);
    }
    warn_of_rare_work(record, rounds_estimate(rounds).value);
    if (threads > cores) {
        record_add_warning(record,
                           "There are more threads than the %ld core%s that the run may use.",
                           cores, cores == 1 ? "" : "s");
    }
    if (is_debug_build(json_object_get(record, "build_info"))) {
        record_add_warning(record,
                           "This is a debug build: it is not optimised, or it is instrumented.");
    }
    if (json_get_flag(record, "emulated")) {
        record_add_warning(record, "The time is emulated, and says nothing about real hardware.");
    }
    json_t *general = json_array();
    machine_warn(machine, general);
    take_warnings(record, general);
    json_decref(general);
}

void record_set_date(json_t *record) {
    char date[32];
    struct tm parts;
    strftime(date, sizeof date, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&(time_t){time(NULL)}, &parts));
    json_object_set_new(record, "date", json_text(date));
}

void record_finish(json_t *record, const json_t *rounds, const string_list *command,
                   double precision) {
    if (record_has_status(record, "ok")) {
        correct_bodies(record, rounds);
        add_times(record, rounds);
        add_ranks(record, rounds);
        add_placement(record, rounds);
        add_warnings(record, rounds, precision);
    }
    json_t *words = json_array();
    for (int i = 0; i < command->count; i++) {
        json_array_append_new(words, json_text(command->items[i]));
    }
    json_object_set_new(record, "command", words);
    record_set_date(record);
}
