#include "support/counter_entry.h"

#include "support/counter_ratio.h"
#include "support/json.h"

#include <math.h>
#include <string.h>

json_t *counter_missing(const char *reason) {
    return json_pack("{s:n, s:n, s:o}", "value", "source", "reason", json_text(reason));
}

// Some hypervisors accept every event and count none.
static bool cannot_be_zero(const char *name) {
    static const char *const names[] = {
        "cycles",       "instructions",      "task-clock",           "PAPI_TOT_CYC", "PAPI_TOT_INS",
        "PAPI_REF_CYC", "INSTR_RETIRED_ANY", "RETIRED_INSTRUCTIONS", "INST_RETIRED"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        if (strcmp(name, names[i]) == 0) {
            return true;
        }
    }
    return false;
}

static bool check_reading(const counter_origin *origin, int thread, counter_reading reading,
                          failure *why) {
    const char *source = origin->source;
    if (!(reading.running > 0)) {
        return fail(why, "%s: %s never got a counter on thread %d; another program may hold them",
                    source, origin->event, thread);
    }
    if (!isfinite(reading.count)) {
        return fail(why, "%s: %s gave no number on thread %d", source, origin->event, thread);
    }
    if (reading.count < 0) {
        return fail(why, "%s: %s gave a negative count on thread %d", source, origin->event,
                    thread);
    }
    if (reading.count == 0 && (origin->never_zero || cannot_be_zero(origin->name))) {
        return fail(why, "%s: %s stayed at zero on thread %d through %ld microseconds of work",
                    source, origin->event, thread, lround(origin->seconds * 1e6));
    }
    if (reading.count == 0 && origin->one_kind_of_core) {
        return fail(why, "%s: %s stayed at zero on thread %d, whose kind of core may not count it",
                    source, origin->event, thread);
    }
    return true;
}

static double scaled_count(counter_reading reading) {
    return reading.count / fmin(reading.running, 1);
}

static double cost_on(const counter_origin *origin, int thread) {
    return origin->costs ? origin->costs[thread] : 0;
}

// The cost is an estimate, so a remainder that is smaller than it would be mostly its error.
static bool check_cost(const counter_origin *origin, const counter_reading *readings,
                       failure *why) {
    double count = 0;
    double cost = 0;
    for (int thread = 0; thread < origin->threads; thread++) {
        count += scaled_count(readings[thread]);
        cost += cost_on(origin, thread);
    }
    if (!isfinite(cost)) {
        return fail(why, "%s: %s gave no number for the cost of counting", origin->source,
                    origin->event);
    }
    double steps = (double)origin->steps;
    return cost <= count / 2 ||
           fail(why, "%s: %s is mostly the cost of counting (%.4g of %.4g a step); use more grains",
                origin->source, origin->event, cost / steps, count / steps);
}

json_t *counter_entry(const counter_origin *origin, const counter_reading *readings) {
    if (origin->steps <= 0) {
        return counter_missing("no step was counted");
    }
    failure why;
    for (int thread = 0; thread < origin->threads; thread++) {
        if (!check_reading(origin, thread, readings[thread], &why)) {
            return counter_missing(why.message);
        }
    }
    if (!check_cost(origin, readings, &why)) {
        return counter_missing(why.message);
    }
    double steps = (double)origin->steps;
    double total = 0;
    double total_cost = 0;
    double least_running = 1;
    json_t *per_thread = json_array();
    for (int thread = 0; thread < origin->threads; thread++) {
        double cost = fmin(cost_on(origin, thread), scaled_count(readings[thread]));
        double count = scaled_count(readings[thread]) - cost;
        least_running = fmin(least_running, readings[thread].running);
        total += count;
        total_cost += cost;
        json_array_append_new(per_thread, json_real(count / steps));
    }
    json_t *entry = json_pack(
        "{s:f, s:s, s:o, s:f, s:I, s:s, s:s, s:n, s:b, s:b, s:b}", "value", total / steps, "per",
        "step", "per_thread", per_thread, "total", total, "steps", (json_int_t)origin->steps,
        "source", origin->source, "event", origin->event, "reason", "estimated", least_running < 1,
        "simulated", origin->simulated, "includes_waiting", origin->includes_waiting);
    if (origin->costs) {
        json_object_set_new(entry, "counting_cost", json_real(total_cost / steps));
    }
    if (origin->shared) {
        json_object_set_new(entry, "per_thread", json_null());
        json_object_set_new(entry, "shared", json_true());
    }
    if (least_running < 1) {
        json_object_set_new(entry, "running", json_real(least_running));
    }
    json_object_update_new(
        entry, json_pack("{s:s*, s:s*}", "unit", origin->unit, "covers", origin->covers));
    return entry;
}

json_t *counter_stage_entry(json_t *entry) {
    json_t *own = json_pack(
        "{s:O, s:O, s:O*, s:O*, s:O*}", "value", json_object_get(entry, "value"), "reason",
        json_object_get(entry, "reason"), "per_thread", json_object_get(entry, "per_thread"),
        "counting_cost", json_object_get(entry, "counting_cost"), "parts",
        json_object_get(entry, "parts"));
    json_decref(entry);
    return own;
}

// A ratio of zero to zero has no value, but its parts still add up.
static bool was_counted(const json_t *entry) {
    return json_is_number(json_object_get(entry, "value")) || json_object_get(entry, "parts");
}

static void add_number(json_t *sum, const json_t *own, const char *key) {
    if (json_object_get(sum, key)) {
        double both = json_get_number(sum, key, NAN) + json_get_number(own, key, NAN);
        json_object_set_new(sum, key, json_finite(both));
    }
}

static json_t *add_counts(const char *name, json_t *sum, const json_t *own) {
    if (!sum || !was_counted(own)) {
        json_decref(sum);
        return json_deep_copy(own);
    }
    json_t *parts = json_object_get(sum, "parts");
    if (parts) {
        for (const char *const *part = counter_parts(name); *part; part++) {
            add_number(parts, json_object_get(own, "parts"), *part);
        }
        double ratio = counter_ratio_value(name, parts);
        if (!isnan(ratio)) {
            json_object_update_new(sum, json_pack("{s:f, s:n}", "value", ratio, "reason"));
        }
    } else if (was_counted(sum)) {
        add_number(sum, own, "value");
        add_number(sum, own, "total");
        add_number(sum, own, "counting_cost");
        json_array_extend(json_object_get(sum, "per_thread"), json_object_get(own, "per_thread"));
    }
    return sum;
}

json_t *counter_sum(const char *name, json_t *sum, const json_t *own) {
    bool first = !sum;
    sum = add_counts(name, sum, own);
    json_t *stages = json_object_get(sum, "stages");
    if (first || !stages) {
        return sum;
    }
    if (!json_object_get(own, "stages")) {
        json_object_del(sum, "stages");
        json_object_set(sum, "stages_reason", json_object_get(own, "stages_reason"));
    }
    const char *stage;
    const json_t *part;
    json_object_foreach(json_object_get(own, "stages"), stage, part) {
        json_t *earlier = json_incref(json_object_get(stages, stage));
        json_object_set_new(stages, stage, add_counts(name, earlier, part));
    }
    return sum;
}
