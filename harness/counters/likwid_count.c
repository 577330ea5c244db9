// From likwid's groups to counters.
#include "harness/counters/likwid.h"

#include "support/counter_entry.h"
#include "support/counter_names.h"
#include "support/files.h"
#include "support/json.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef enum {
    COUNT,        // a row of events, or a metric that is a count
    MEGA_RATE,    // a metric in millions a second
    SHARED_COUNT, // of a cache or a socket, which one of its threads reports for all
    SHARED_MEGA_RATE,
} row_kind;

// The first rule that the CPU's groups satisfy is taken. Rates are preferred to volumes, which
// likwid rounds to a tenth of a megabyte.
typedef struct {
    const char *portable;
    const char *group;
    const char *rows[4]; // the names that one quantity has on different CPUs and versions
    row_kind kind;
    const char *second_group; // whose row is added
} likwid_rule;

static const likwid_rule rules[] = {
    {"cycles",
     "BRANCH",
     {"CPU_CLK_UNHALTED_CORE", "CPU_CLOCKS_UNHALTED", "CPU_CYCLES"},
     COUNT,
     NULL},
    {"instructions",
     "BRANCH",
     {"INSTR_RETIRED_ANY", "RETIRED_INSTRUCTIONS", "INST_RETIRED"},
     COUNT,
     NULL},
    {"branch-misses",
     "BRANCH",
     {"BR_MISP_RETIRED_ALL_BRANCHES", "RETIRED_MISP_BRANCH_INSTR", "BR_MIS_PRED"},
     COUNT,
     NULL},
    {"flops", "FLOPS_DP", {"DP [MFLOP/s]", "DP MFLOP/s", "MFLOP/s"}, MEGA_RATE, NULL},
    {"l1-misses", "CACHE", {"DATA_CACHE_REFILLS_ALL"}, COUNT, NULL},
    {"l1-misses", "L2", {"L1D_REPLACEMENT", "L1D_CACHE_REFILL"}, COUNT, NULL},
    {"l2-misses", "L2CACHE", {"L2_RQSTS_MISS", "L2 misses", "L2D_CACHE_REFILL"}, COUNT, NULL},
    {"llc-misses",
     "L3CACHE",
     {"MEM_LOAD_RETIRED_L3_MISS", "MEM_LOAD_UOPS_RETIRED_L3_MISS"},
     COUNT,
     NULL},
    {"llc-misses", "L3CACHE", {"L3_CACHE_REQ_MISS"}, SHARED_COUNT, NULL},
    {"memory-bytes", "MEM", {"Memory bandwidth [MBytes/s]"}, SHARED_MEGA_RATE, NULL},
    {"memory-bytes",
     "MEM1",
     {"Memory bandwidth (channels 0-3) [MBytes/s]", "Memory bandwidth (channels 4-7) [MBytes/s]"},
     SHARED_MEGA_RATE,
     "MEM2"},
};

typedef struct {
    likwid_probe *probe;
    const counted_case *timed;
    const json_t *cpus;
    int threads;
    json_t *runs; // for each group that has run, its tables, or why it has none
} likwid_case;

static const json_t *group_tables(likwid_case *job, const char *group, failure *why) {
    if (!string_list_has(&job->probe->groups, group)) {
        fail(why, "this CPU has no group %s", group);
        return NULL;
    }
    if (!json_object_get(job->runs, group)) {
        json_t *tables = likwid_run_group(job->timed, job->cpus, group, why);
        json_object_set_new(job->runs, group, tables ? tables : json_text(why->message));
    }
    const json_t *run = json_object_get(job->runs, group);
    if (json_is_string(run)) {
        fail(why, "%s", json_string_value(run));
        return NULL;
    }
    return run;
}

static double number_at(const json_t *values, int thread) {
    const json_t *value = json_array_get(values, (size_t)thread);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

static bool is_shared(const likwid_rule *rule) {
    return rule->kind == SHARED_COUNT || rule->kind == SHARED_MEGA_RATE;
}

static const json_t *find_row(const json_t *tables, const likwid_rule *rule, const char **name) {
    for (const char *const *row = rule->rows; *row; row++) {
        const json_t *values = json_object_get(json_object_get(tables, "events"), *row);
        values = values ? values : json_object_get(json_object_get(tables, "metrics"), *row);
        if (values) {
            *name = *row;
            return values;
        }
    }
    return NULL;
}

static bool add_group(likwid_case *job, const likwid_rule *rule, const char *group,
                      counter_origin *origin, counter_reading *readings, failure *why) {
    const json_t *tables = group_tables(job, group, why);
    if (!tables) {
        return false;
    }
    if (json_object_get(json_object_get(tables, "events"), "MEM_ACCESS_RD")) {
        return fail(why, "on this CPU the group %s counts cache hits as memory traffic", group);
    }
    const json_t *values = find_row(tables, rule, &origin->event);
    if (!values) {
        return fail(why, "this CPU's group %s has no row for %s", group, rule->portable);
    }
    const json_t *seconds = json_object_get(tables, "seconds");
    bool rate = rule->kind == MEGA_RATE || rule->kind == SHARED_MEGA_RATE;
    double total = 0;
    for (int thread = 0; thread < job->threads; thread++) {
        double count = number_at(values, thread) * (rate ? 1e6 * number_at(seconds, thread) : 1);
        count = is_shared(rule) && isnan(count) ? 0 : count;
        readings[thread] = (counter_reading){readings[thread].count + count, 1};
        total += count;
    }
    origin->steps = json_get_integer(tables, "steps", 0);
    origin->seconds = number_at(seconds, 0);
    return !is_shared(rule) || total != 0 || group == rule->second_group ||
           fail(why, "the group %s read nothing; it may lack access to the uncore", group);
}

static json_t *apply_rule(likwid_case *job, const likwid_rule *rule, failure *why) {
    counter_reading *readings = allocated(calloc((size_t)job->threads + 1, sizeof *readings));
    counter_origin origin = {.name = rule->portable,
                             .source = "likwid",
                             .threads = job->threads,
                             .shared = is_shared(rule),
                             .includes_waiting = job->threads > 1};
    json_t *entry = NULL;
    if (add_group(job, rule, rule->group, &origin, readings, why) &&
        (!rule->second_group || add_group(job, rule, rule->second_group, &origin, readings, why))) {
        origin.event = rule->second_group ? "Memory bandwidth of MEM1 and MEM2" : origin.event;
        entry = counter_entry(&origin, readings);
    }
    free(readings);
    return entry;
}

static json_t *count_portable(likwid_case *job, const char *name, failure *why) {
    fail(why, "this CPU has no group for %s", name);
    for (size_t i = 0; i < sizeof rules / sizeof *rules; i++) {
        if (strcmp(name, rules[i].portable) == 0 &&
            string_list_has(&job->probe->groups, rules[i].group)) {
            json_t *entry = apply_rule(job, &rules[i], why);
            if (entry) {
                return entry;
            }
        }
    }
    return NULL;
}

static json_t *count_group(likwid_case *job, const char *group, failure *why) {
    const json_t *tables = group_tables(job, group, why);
    if (!tables) {
        return NULL;
    }
    counter_reading *readings = allocated(calloc((size_t)job->threads + 1, sizeof *readings));
    counter_origin origin = {.source = "likwid",
                             .threads = job->threads,
                             .steps = json_get_integer(tables, "steps", 0),
                             .seconds = number_at(json_object_get(tables, "seconds"), 0),
                             .includes_waiting = job->threads > 1};
    json_t *events = json_object();
    const json_t *values;
    json_object_foreach(json_object_get(tables, "events"), origin.event, values) {
        for (int thread = 0; thread < job->threads; thread++) {
            readings[thread] = (counter_reading){number_at(values, thread), 1};
        }
        origin.name = origin.event;
        json_object_set_new(events, origin.event, counter_entry(&origin, readings));
    }
    free(readings);
    return json_pack("{s:n, s:s, s:s, s:I, s:o, s:O}", "value", "source", "likwid", "reason",
                     "a group has no single value: see its events and metrics", "steps",
                     (json_int_t)origin.steps, "events", events, "metrics",
                     json_object_get(tables, "metrics"));
}

static bool could_count(const char *name) {
    for (size_t i = 0; i < sizeof rules / sizeof *rules; i++) {
        if (strcmp(name, rules[i].portable) == 0) {
            return true;
        }
    }
    return !counter_is_portable(name) && !counter_is_raw(name) && !strchr(name, ':') &&
           strncmp(name, "PAPI_", 5) != 0;
}

void likwid_count(likwid_probe *probe, const counted_case *timed, const json_t *record,
                  const string_list *names, json_t *counters) {
    const json_t *cpus = json_object_get(record, "placement");
    likwid_case job = {probe, timed, cpus, (int)json_array_size(cpus), json_object()};
    for (int i = 0; i < names->count; i++) {
        const char *name = names->items[i];
        if (counters_have(counters, name)) {
            continue;
        }
        if (!could_count(name)) {
            if (!json_object_get(counters, name)) {
                counters_put_reason(counters, name, "likwid", "it does not count this");
            }
            continue;
        }
        failure why;
        json_t *entry = NULL;
        if (likwid_works(probe)) {
            entry = (counter_is_portable(name) ? count_portable : count_group)(&job, name, &why);
        } else {
            why = probe->why;
        }
        if (entry) {
            counters_put(counters, name, entry);
        } else {
            counters_put_reason(counters, name, "likwid", why.message);
        }
    }
    json_decref(job.runs);
}
