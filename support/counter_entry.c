#include "support/counter_entry.h"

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
    if (reading.count == 0 && cannot_be_zero(origin->name)) {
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
    return entry;
}
