#include "harness/counters/derived.h"

#include "harness/statistics.h"
#include "support/json.h"

#include <math.h>
#include <string.h>

// The busiest thread over the mean: 1 is even. Threads that spin would all look busy.
static double imbalance(const json_t *entry) {
    const json_t *per_thread = json_object_get(entry, "per_thread");
    size_t threads = json_array_size(per_thread);
    if (threads < 2 || json_get_flag(entry, "includes_waiting")) {
        return NAN;
    }
    double most = 0;
    for (size_t i = 0; i < threads; i++) {
        most = fmax(most, json_number_value(json_array_get(per_thread, i)));
    }
    return most * (double)threads / json_get_number(entry, "value", NAN);
}

static void derive_shares(const json_t *record, const char *name, json_t *entry) {
    double value = json_get_number(entry, "value", NAN);
    if (isnan(value) || json_object_get(entry, "parts")) {
        return;
    }
    double bodies = json_get_number(record, "bodies", NAN);
    double contacts = json_get_number(json_object_get(record, "work"), "contacts", NAN);
    json_object_set_new(entry, "per_body", json_finite(value / bodies));
    json_object_set_new(entry, "per_contact", json_finite(value / contacts));

    // Waiting takes cycles and instructions, but does no arithmetic.
    json_t *busy = json_copy(entry);
    if (strcmp(name, "flops") == 0) {
        json_object_del(busy, "includes_waiting");
    }
    json_object_set_new(entry, "imbalance", json_finite(imbalance(busy)));
    json_decref(busy);
}

// A term of a ratio: a counter, the time that a step takes, or the time that it simulates.
typedef struct {
    const char *name;
    const json_t *entry;
    double value;
    const char *build;
} term;

static term term_of(const json_t *record, const char *name) {
    const char *build = json_get_text(record, "build", "");
    if (strcmp(name, "dt") == 0) {
        bool whole_steps = json_object_get(record, "seconds_per_simulated_second") != NULL;
        double dt = whole_steps ? json_get_number(record, "dt", NAN) : NAN;
        return (term){name, isfinite(dt) ? json_null() : NULL, dt, build};
    }
    if (strcmp(name, "time") == 0) {
        const json_t *time = json_object_get(record, "seconds_per_step");
        return (term){name, time, json_get_number(time, "median", NAN), build};
    }
    const json_t *entry = json_object_get(json_object_get(record, "counters"), name);
    return (term){name, entry, json_get_number(entry, "value", NAN),
                  json_get_text(entry, "build", build)};
}

static json_t *why_no_ratio(term above, term below) {
    if (isnan(above.value) || isnan(below.value)) {
        return json_formatted("there is no count of %s",
                              isnan(above.value) ? above.name : below.name);
    }
    if (strcmp(above.build, below.build) != 0) {
        return json_formatted("%s is of the %s build, and %s of the %s build", above.name,
                              above.build, below.name, below.build);
    }
    return below.value > 0 ? NULL : json_formatted("%s is zero", below.name);
}

// A simulated count and the time step are exact. A measured count without an interval leaves the
// ratio none.
static estimate estimate_of(term of) {
    bool exact = json_is_null(of.entry) || json_get_flag(of.entry, "simulated");
    return (estimate){of.value, exact ? of.value : json_get_number(of.entry, "low", NAN),
                      exact ? of.value : json_get_number(of.entry, "high", NAN)};
}

static json_t *ratio(term above, term below) {
    json_t *reason = why_no_ratio(above, below);
    json_t *figure =
        json_pack("{s:o, s:o?}", "value", json_finite(reason ? NAN : above.value / below.value),
                  "reason", reason);
    estimate spread = estimate_ratio(estimate_of(above), estimate_of(below));
    if (!reason && spread.low < spread.high) {
        json_object_update_new(figure, json_pack("{s:o, s:o}", "low", json_finite(spread.low),
                                                 "high", json_finite(spread.high)));
    }
    static const char *const marks[] = {"simulated", "estimated"};
    for (size_t i = 0; i < sizeof marks / sizeof *marks; i++) {
        bool marked = json_get_flag(above.entry, marks[i]) || json_get_flag(below.entry, marks[i]);
        json_object_set_new(figure, marks[i], json_boolean(marked));
    }
    return figure;
}

void counters_derive(json_t *record) {
    const char *name;
    json_t *entry;
    json_object_foreach(json_object_get(record, "counters"), name, entry) {
        derive_shares(record, name, entry);
    }
    static const char *const ratios[][3] = {
        {"instructions_per_cycle", "instructions", "cycles"},
        {"flops_per_second", "flops", "time"},
        {"bytes_per_second", "memory-bytes", "time"},
        {"flops_per_byte", "flops", "memory-bytes"},
        {"watts", "energy", "time"},
        {"joules_per_simulated_second", "energy", "dt"},
    };
    json_t *derived = json_object();
    for (size_t i = 0; i < sizeof ratios / sizeof *ratios; i++) {
        term above = term_of(record, ratios[i][1]);
        term below = term_of(record, ratios[i][2]);
        if (above.entry && below.entry) {
            json_object_set_new(derived, ratios[i][0], ratio(above, below));
        }
    }
    json_object_set_new(record, "derived", derived);
}
