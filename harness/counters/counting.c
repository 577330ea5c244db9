#include "harness/counters/counting.h"

#include "harness/counters/ceilings.h"
#include "harness/counters/derived.h"
#include "harness/counters/repeats.h"
#include "harness/counters/simulation.h"
#include "support/counter_entry.h"
#include "support/counter_names.h"
#include "support/files.h"
#include "support/json.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>

// Each rank's own entry goes with the sum, until one repeat of that has been chosen.
#define OF_RANKS "of_ranks"

static void take_from_ranks(const json_t *output, const char *name, json_t *entry) {
    const json_t *ranks = json_object_get(output, "per_rank");
    json_t *entries = json_array();
    for (size_t r = 0; r < json_array_size(ranks); r++) {
        json_array_append(
            entries, json_object_get(json_object_get(json_array_get(ranks, r), "counters"), name));
    }
    json_object_set_new(entry, OF_RANKS, entries);
}

static void pass_on_to_ranks(json_t *counters, const json_t *record) {
    const char *name;
    json_t *entry;
    json_object_foreach(counters, name, entry) {
        const json_t *entries = json_object_get(entry, OF_RANKS);
        for (size_t r = 0; r < json_array_size(entries); r++) {
            json_t *rank = json_array_get(json_object_get(record, "per_rank"), r);
            if (!json_is_object(json_object_get(rank, "counters"))) {
                json_object_set_new(rank, "counters", json_object());
            }
            json_object_set(json_object_get(rank, "counters"), name, json_array_get(entries, r));
        }
        json_object_del(entry, OF_RANKS);
    }
}

// An older tree's driver refuses a name that it does not know, and then counts none. Gives that
// name its entry, and returns whether there was one.
static bool set_aside_unknown(const string_list *names, const failure *why, json_t *counters) {
    bool found = false;
    for (int i = 0; !found && i < names->count; i++) {
        char *refusal = formatted("there is no counter '%s'", names->items[i]);
        found = strstr(why->message, refusal) != NULL;
        if (found) {
            counters_put(counters, names->items[i],
                         counter_missing("this tree's drivers are too old for it"));
        }
        free(refusal);
    }
    return found;
}

// Counts those of the names that `counters` lacks. Returns false if the rest need another try.
static bool count_in_driver(const counter_request *request, const counted_case *timed,
                            json_t *counters) {
    string_list own = {0};
    for (int i = 0; i < request->names.count; i++) {
        const char *name = request->names.items[i];
        if (!counter_likwid_set(name) && !json_object_get(counters, name)) {
            string_list_add(&own, "%s", name);
        }
    }
    char *names = strings_joined(string_list_view(&own), ",");
    string_list command = counted_command(timed, NULL, NULL, names, request->backend);
    failure why = {.message = "the driver left it out"};
    json_t *output = own.count > 0 ? counted_run(timed, &command, NULL, &why) : NULL;
    bool done = output || !set_aside_unknown(&own, &why, counters);
    for (int i = 0; done && i < own.count; i++) {
        json_t *entry = json_object_get(json_object_get(output, "counters"), own.items[i]);
        entry = json_is_object(entry) ? json_incref(entry) : counter_missing(why.message);
        take_from_ranks(output, own.items[i], entry);
        counters_put(counters, own.items[i], entry);
    }
    json_decref(output);
    string_list_free(&command);
    string_list_free(&own);
    free(names);
    return done;
}

// Huge pages would round it up to megabytes. A child inherits their ban.
static json_t *working_set(const counted_case *timed) {
    string_list command = counted_command(timed, NULL, NULL, WORKING_SET, NULL);
    for (int i = timed->driver; i + 1 < command.count; i++) {
        if (strcmp(command.items[i], "--threads") == 0) {
            free(command.items[i + 1]);
            command.items[i + 1] = formatted("1");
        }
    }
    bool banned = prctl(PR_GET_THP_DISABLE, 0UL, 0UL, 0UL, 0UL) > 0;
    prctl(PR_SET_THP_DISABLE, 1UL, 0UL, 0UL, 0UL);
    failure why;
    json_t *output = counted_run(timed, &command, NULL, &why);
    prctl(PR_SET_THP_DISABLE, (unsigned long)banned, 0UL, 0UL, 0UL);
    const json_t *entry = json_object_get(json_object_get(output, "counters"), WORKING_SET);
    json_t *bytes = json_finite(round(json_get_number(entry, "value", NAN)));
    json_decref(output);
    string_list_free(&command);
    return bytes;
}

static bool may_use(const counter_request *request, const char *backend) {
    return !request->backend || strcmp(request->backend, backend) == 0;
}

static const char *why_not_countable(const json_t *record) {
    if (strcmp(json_get_text(record, "status", ""), "ok") != 0) {
        return "the case has no valid measurement";
    }
    if (json_get_flag(record, "emulated")) {
        return "the case ran in an emulator, whose own work would be counted";
    }
    if (json_get_integer(record, "jobs", 1) > 1) {
        return "simultaneous jobs are not counted";
    }
    return NULL;
}

typedef struct {
    counter_tools *tools;
    const counter_request *request;
    const counted_case *timed;
    const json_t *record;
} counting_job;

// likwid or valgrind: it counts those of the names that `counters` lacks.
static void count_wrapped(const counting_job *job, const char *backend, const char *stage,
                          const string_list *names, json_t *counters) {
    counted_case timed = *job->timed;
    timed.stage = stage;
    if (strcmp(backend, "likwid") == 0) {
        likwid_count(&job->tools->likwid, &timed, job->record, names, counters);
    } else {
        simulation_count(&timed, job->record, names, counters);
    }
}

static const char *why_no_rerun(const counting_job *job, const char *name, const json_t *entry) {
    if (strcmp(name, "energy") == 0) {
        return "the energy meter moves only once a millisecond";
    }
    if (json_get_flag(entry, "shared") && json_get_integer(job->record, "threads", 1) > 1) {
        return "it is of a whole socket or cache, whose threads are in different stages";
    }
    return job->request->rerun_for_stages
               ? NULL
               : "likwid and valgrind take a run for each stage; set rerun_for_stages: true";
}

static void rerun_for_stages(const counting_job *job, const char *backend, json_t *counters) {
    string_list names = {0};
    const char *name;
    json_t *entry;
    json_object_foreach(counters, name, entry) {
        if (strcmp(json_get_text(entry, "source", ""), backend) != 0 ||
            !json_is_number(json_object_get(entry, "value"))) {
            continue;
        }
        const char *reason = why_no_rerun(job, name, entry);
        json_object_set_new(entry, reason ? "stages_reason" : "stages",
                            reason ? json_text(reason) : json_object());
        if (!reason) {
            string_list_add(&names, "%s", name);
        }
    }
    const char *stage;
    const json_t *seconds;
    json_object_foreach(json_object_get(job->record, "stages"), stage, seconds) {
        if (names.count > 0 && json_number_value(seconds) > 0 && strcmp(stage, "waiting") != 0) {
            json_t *own = json_object();
            count_wrapped(job, backend, stage, &names, own);
            json_object_foreach(own, name, entry) {
                json_object_set_new(json_object_get(json_object_get(counters, name), "stages"),
                                    stage, counter_stage_entry(json_incref(entry)));
            }
            json_decref(own);
        }
    }
    string_list_free(&names);
}

// A wrapper starts the driver itself, and so would count the launcher of ranks. A user's program
// marks no region for it.
static bool can_be_wrapped(const json_t *record) {
    return !json_object_get(record, "per_rank") && !json_object_get(record, "program");
}

static void try_wrapper(const counting_job *job, const char *backend, json_t *counters) {
    if (may_use(job->request, backend) && can_be_wrapped(job->record)) {
        count_wrapped(job, backend, NULL, &job->request->names, counters);
        if (json_object_size(json_object_get(job->record, "stages")) > 0) {
            rerun_for_stages(job, backend, counters);
        }
    }
}

// One repeat. Simulation needs none.
static json_t *measure_once(const counting_job *job) {
    json_t *counters = json_object();
    // The driver of a user's program gives its own reason for the other back ends.
    if (may_use(job->request, "papi") || may_use(job->request, "perf") ||
        json_object_get(job->record, "program")) {
        for (bool done = false; !done;) {
            done = count_in_driver(job->request, job->timed, counters);
        }
    }
    try_wrapper(job, "likwid", counters);
    return counters;
}

static bool has_any_count(json_t *counters) {
    bool any = false;
    for (void *at = json_object_iter(counters); at; at = json_object_iter_next(counters, at)) {
        any |= counters_have(counters, json_object_iter_key(at));
    }
    return any;
}

json_t *counting_run(counter_tools *tools, const counter_request *request,
                     const counted_case *timed, const json_t *record) {
    const counting_job job = {tools, request, timed, record};
    json_t *repeats = json_array();
    do {
        json_array_append_new(repeats, measure_once(&job));
    } while ((long)json_array_size(repeats) < request->repeats &&
             has_any_count(json_array_get(repeats, 0)) && !process_interrupted());
    json_t *counters = counters_of_repeats(repeats);
    json_decref(repeats);
    pass_on_to_ranks(counters, record);
    if (request->backend || request->simulate) {
        try_wrapper(&job, "valgrind", counters);
    }
    for (int i = 0; i < request->names.count; i++) {
        if (!json_object_get(counters, request->names.items[i])) {
            counters_put(
                counters, request->names.items[i],
                counter_missing(json_object_get(record, "per_rank")
                                    ? "ranks are counted only by papi and perf"
                                    : "only likwid counts its event sets, and only in a driver"));
        }
    }
    return counters;
}

void counting_fill(counter_tools *tools, const counter_request *request, const counted_case *timed,
                   json_t *record) {
    const string_list *names = &request->names;
    const char *obstacle = why_not_countable(record);
    json_t *found = NULL;
    if (strcmp(json_get_text(record, "measure", ""), "run") == 0) {
        found = json_incref(json_object_get(record, "counters"));
        if (!obstacle && !json_object_get(found, "energy")) {
            obstacle = "only runs on the CPU's threads, without ranks, are metered";
        }
    } else if (names->count > 0 && !obstacle) {
        found = counting_run(tools, request, timed, record);
    }
    json_t *counters = json_object();
    for (int i = 0; i < names->count; i++) {
        json_t *entry = obstacle ? counter_missing(obstacle)
                                 : json_incref(json_object_get(found, names->items[i]));
        json_object_set_new(counters, names->items[i], entry);
    }
    json_decref(found);
    json_object_set_new(record, "counters", counters);
    json_object_set_new(record, "counter_backend", json_text(request->backend));
    json_object_set_new(record, "simulate_counters", json_boolean(request->simulate));
    if (names->count > 0) {
        json_object_set_new(record, "counter_repeats", json_integer(request->repeats));
        json_object_set_new(record, "rerun_for_stages", json_boolean(request->rerun_for_stages));
    }
    counters_derive(record);

    bool has_misses = counters_have(counters, "l1-misses") ||
                      counters_have(counters, "l2-misses") || counters_have(counters, "llc-misses");
    bool sized = has_misses && !json_object_get(record, "program");
    json_object_set_new(record, "working_set_bytes", sized ? working_set(timed) : json_null());

    json_t *ceilings = json_null();
    if (!obstacle && string_list_has(names, "flops")) {
        tools->ceilings = tools->ceilings ? tools->ceilings : json_object();
        ceilings = ceilings_for(tools->ceilings, record);
    }
    json_object_set_new(record, "ceilings", ceilings);
}

void counter_tools_free(counter_tools *tools) {
    string_list_free(&tools->likwid.groups);
    json_decref(tools->ceilings);
    *tools = (counter_tools){0};
}
