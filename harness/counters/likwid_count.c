// From likwid's groups to counters.
#include "harness/counters/likwid.h"

#include "harness/counters/likwid_names.h"
#include "support/counter_entry.h"
#include "support/counter_names.h"
#include "support/counter_ratio.h"
#include "support/files.h"
#include "support/json.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    likwid_probe *probe;
    const counted_case *timed;
    const json_t *cpus;
    int threads;
    json_t *runs; // for each group that has run, its tables, or why it has none
} likwid_case;

static const json_t *group_tables(likwid_case *job, const char *group, failure *why) {
    if (!strchr(group, ':') && !string_list_has(&job->probe->groups, group)) {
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

// An event or a metric, or NULL.
static const json_t *row_of(const json_t *tables, const char *name) {
    if (strcmp(name, LIKWID_SECONDS) == 0) {
        return json_object_get(tables, "seconds");
    }
    const json_t *values = json_object_get(json_object_get(tables, "events"), name);
    return values ? values : json_object_get(json_object_get(tables, "metrics"), name);
}

// The name of the group's event for instructions, or NULL.
static const char *instruction_event(const json_t *tables) {
    for (const likwid_name *name = likwid_names; name->portable; name++) {
        if (strcmp(name->portable, "instructions") == 0 && row_of(tables, name->parts[0].row)) {
            return name->parts[0].row;
        }
    }
    return NULL;
}

// Zero is a fair count of most events, so only instructions show that likwid missed a thread. For a
// group that lacks them, BRANCH is asked.
static bool covers_all_threads(likwid_case *job, const json_t *tables, failure *why) {
    if (!instruction_event(tables)) {
        if (job->threads == 1) {
            return true;
        }
        if (!(tables = group_tables(job, "BRANCH", why))) {
            return false;
        }
    }
    const char *event = instruction_event(tables);
    if (!event) {
        return fail(why,
                    "it counts no instructions here, which would show that it sees each thread");
    }
    for (int thread = 0; thread < job->threads; thread++) {
        if (!(number_at(row_of(tables, event), thread) > 0)) {
            return fail(why, "it saw no instructions on thread %d, so its counts leave that out",
                        thread);
        }
    }
    return true;
}

static const json_t *complete_tables(likwid_case *job, const char *group, failure *why) {
    const json_t *tables = group_tables(job, group, why);
    return tables && covers_all_threads(job, tables, why) ? tables : NULL;
}

static bool is_shared(likwid_unit unit) {
    return unit == LIKWID_SHARED_COUNT || unit == LIKWID_SHARED_RATE;
}

static double count_at(const json_t *tables, const char *row, likwid_unit unit, int thread) {
    double count = number_at(row_of(tables, row), thread);
    if (unit == LIKWID_RATE || unit == LIKWID_SHARED_RATE) {
        count *= 1e6 * number_at(json_object_get(tables, "seconds"), thread);
    }
    return is_shared(unit) && isnan(count) ? 0 : count;
}

// What the stage's markers added: the empty region's count, for as many calls as the stage had.
static double cost_at(const json_t *tables, const char *row, likwid_unit unit, int thread) {
    const json_t *empty = json_object_get(tables, "empty");
    return count_at(empty, row, unit, thread) *
           number_at(json_object_get(tables, "calls"), thread) /
           number_at(json_object_get(empty, "calls"), thread);
}

// These are likwid's own ratios times the seconds, from which nothing can be subtracted.
static bool is_weighed_by_time(const char *part) {
    return strncmp(part, "clock.", strlen("clock.")) == 0 ||
           strncmp(part, "slots.", strlen("slots.")) == 0;
}

// The sum of a name's parts, each of which is in the tables beside it.
static json_t *entry_for(const likwid_case *job, const likwid_name *name,
                         const json_t *const *tables) {
    counter_reading *readings = allocated(calloc((size_t)job->threads + 1, sizeof *readings));
    double *costs = allocated(calloc((size_t)job->threads + 1, sizeof *costs));
    for (int thread = 0; thread < job->threads; thread++) {
        readings[thread].running = 1;
        for (int part = 0; part < LIKWID_MOST_PARTS && tables[part]; part++) {
            const char *row = name->parts[part].row;
            readings[thread].count += count_at(tables[part], row, name->unit, thread);
            costs[thread] += cost_at(tables[part], row, name->unit, thread);
        }
    }
    char *event = tables[1] ? formatted("Memory bandwidth of %s and %s", name->parts[0].group,
                                        name->parts[1].group)
                            : formatted("%s", name->parts[0].row);
    counter_origin origin = {.name = name->portable,
                             .source = "likwid",
                             .event = event,
                             .threads = job->threads,
                             .steps = json_get_integer(tables[0], "steps", 0),
                             .seconds = number_at(json_object_get(tables[0], "seconds"), 0),
                             .shared = is_shared(name->unit),
                             .includes_waiting = job->threads > 1,
                             .costs = is_weighed_by_time(name->portable) ? NULL : costs};
    if (strcmp(name->portable, "energy") == 0) {
        origin.unit = "Joules";
        origin.covers = "the CPU packages of the threads";
    }
    json_t *entry = counter_entry(&origin, readings);
    free(event);
    free(costs);
    free(readings);
    return entry;
}

static bool is_sound(const char *group, const json_t *tables, failure *why) {
    for (const likwid_flaw *flaw = likwid_flaws; flaw->group; flaw++) {
        bool this_cpu = flaw->event
                            ? row_of(tables, flaw->event) != NULL
                            : strstr(json_get_text(tables, "cpu_type", ""), flaw->cpu_type) != NULL;
        if (this_cpu && strcmp(group, flaw->group) == 0) {
            return fail(why, "%s", flaw->reason);
        }
    }
    return true;
}

// A later part may well be zero: a small CPU has nothing on its upper memory channels.
static bool reads_something(const likwid_case *job, const likwid_name *name, const json_t *tables,
                            failure *why) {
    for (int thread = 0; thread < job->threads; thread++) {
        if (count_at(tables, name->parts[0].row, name->unit, thread) != 0) {
            return true;
        }
    }
    return fail(why, "the group %s read nothing; it may lack access to the uncore",
                name->parts[0].group);
}

// The markers read the meter, which moves once a millisecond, at each end of each call.
static bool outlasts_meter(const json_t *tables, failure *why) {
    enum { LEAST_MILLISECONDS = 50 };
    double milliseconds = 1e3 * number_at(json_object_get(tables, "seconds"), 0) /
                          number_at(json_object_get(tables, "calls"), 0);
    return milliseconds >= LEAST_MILLISECONDS ||
           fail(why,
                "the energy meter needs a region of %d ms; measure whole steps, "
                "with more frames",
                LEAST_MILLISECONDS);
}

typedef enum { FOUND, LACKING, VOID } search_result;

// Runs the groups of a name's parts.
static search_result find_parts(likwid_case *job, const likwid_name *name, const json_t **tables,
                                failure *why) {
    for (int part = 0; part < LIKWID_MOST_PARTS && name->parts[part].group; part++) {
        const char *group = name->parts[part].group;
        tables[part] = complete_tables(job, group, why);
        if (!tables[part] || !is_sound(group, tables[part], why)) {
            return VOID;
        }
        if (!row_of(tables[part], name->parts[part].row)) {
            fail(why, "this CPU's group %s has no row for %s", group, name->portable);
            return LACKING;
        }
    }
    if (strcmp(name->portable, "energy") == 0 && !outlasts_meter(tables[0], why)) {
        return VOID;
    }
    return !is_shared(name->unit) || reads_something(job, name, tables[0], why) ? FOUND : VOID;
}

// Why a count is void says more than that another CPU's name for it is lacking.
static json_t *count_portable(likwid_case *job, const char *portable, failure *why) {
    fail(why, "this CPU has no group for %s", portable);
    bool voided = false;
    for (const likwid_name *name = likwid_names; name->portable; name++) {
        if (strcmp(portable, name->portable) != 0 ||
            !string_list_has(&job->probe->groups, name->parts[0].group)) {
            continue;
        }
        const json_t *tables[LIKWID_MOST_PARTS] = {0};
        failure later;
        search_result result = find_parts(job, name, tables, voided ? &later : why);
        if (result == FOUND) {
            return entry_for(job, name, tables);
        }
        voided |= result == VOID;
    }
    return NULL;
}

static json_t *count_ratio(likwid_case *job, const char *name, failure *why) {
    json_t *counted = json_object();
    bool found = true;
    for (const char *const *part = counter_parts(name); found && *part; part++) {
        found = json_object_set_new(counted, *part, count_portable(job, *part, why)) == 0;
    }
    json_t *entry = found ? counter_ratio_entry(name, counted) : NULL;
    json_decref(counted);
    return entry;
}

// likwid's metrics include its markers, so they are left out where those are most of the region.
static json_t *count_group(likwid_case *job, const char *group, failure *why) {
    const json_t *tables[LIKWID_MOST_PARTS] = {complete_tables(job, group, why)};
    if (!tables[0]) {
        return NULL;
    }
    json_t *events = json_object();
    const char *event;
    const json_t *values;
    json_object_foreach(json_object_get(tables[0], "events"), event, values) {
        if (strcmp(event, LIKWID_SECONDS) == 0) {
            continue; // which a set without metrics lists among its events
        }
        likwid_name name = {.portable = event, .unit = LIKWID_COUNT, .parts = {{group, event}}};
        json_object_set_new(events, event, entry_for(job, &name, tables));
    }
    const char *instructions = instruction_event(tables[0]);
    bool mostly_markers = instructions && !counters_have(events, instructions);
    return json_pack("{s:n, s:s, s:s, s:O, s:o, s:O?}", "value", "source", "likwid", "reason",
                     mostly_markers ? "its metrics are mostly the cost of counting: see its events"
                                    : "a group has no single value: see its events and metrics",
                     "steps", json_object_get(tables[0], "steps"), "events", events, "metrics",
                     mostly_markers ? NULL : json_object_get(tables[0], "metrics"));
}

static json_t *count_named(likwid_case *job, const char *name, failure *why) {
    if (counter_is_portable(name)) {
        return (counter_parts(name) ? count_ratio : count_portable)(job, name, why);
    }
    return count_group(job, counter_likwid_set(name) ? counter_likwid_set(name) : name, why);
}

static bool could_count(const char *name) {
    if (counter_parts(name) || counter_likwid_set(name)) {
        return true;
    }
    for (const likwid_name *known = likwid_names; known->portable; known++) {
        if (strcmp(name, known->portable) == 0) {
            return true;
        }
    }
    return !counter_is_portable(name) && !counter_is_raw(name) && !strpbrk(name, ":/") &&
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
            entry = count_named(&job, name, &why);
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
