#include "harness/counters/counting.h"

#include "harness/counters/ceilings.h"
#include "harness/counters/derived.h"
#include "harness/counters/simulation.h"
#include "support/counter_entry.h"
#include "support/counter_names.h"
#include "support/files.h"
#include "support/json.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>

// The ranks of the timed run get the counters of their namesakes in the counted one.
static void pass_on_to_ranks(const json_t *output, const json_t *record) {
    const json_t *counted = json_object_get(output, "per_rank");
    for (size_t r = 0; r < json_array_size(counted); r++) {
        json_object_set(json_array_get(json_object_get(record, "per_rank"), r), "counters",
                        json_object_get(json_array_get(counted, r), "counters"));
    }
}

static void count_in_driver(const counter_request *request, const counted_case *timed,
                            const json_t *record, json_t *counters) {
    char *names = strings_joined(string_list_view(&request->names), ",");
    string_list command = counted_command(timed, NULL, NULL, names, request->backend);
    failure why = {.message = "the driver left it out"};
    json_t *output = counted_run(timed, &command, NULL, &why);
    for (int i = 0; i < request->names.count; i++) {
        const char *name = request->names.items[i];
        json_t *entry = json_object_get(json_object_get(output, "counters"), name);
        counters_put(counters, name,
                     json_is_object(entry) ? json_incref(entry) : counter_missing(why.message));
    }
    pass_on_to_ranks(output, record);
    json_decref(output);
    string_list_free(&command);
    free(names);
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

json_t *counting_run(counter_tools *tools, const counter_request *request,
                     const counted_case *timed, const json_t *record) {
    json_t *counters = json_object();
    if (json_object_get(record, "program")) {
        count_in_driver(request, timed, record, counters); // which refuses all back ends but perf
        return counters;
    }
    if (may_use(request, "papi") || may_use(request, "perf")) {
        count_in_driver(request, timed, record, counters);
    }
    // The other two start the driver themselves, and so would count the launcher.
    if (json_object_get(record, "per_rank")) {
        for (int i = 0; i < request->names.count; i++) {
            if (!json_object_get(counters, request->names.items[i])) {
                counters_put(counters, request->names.items[i],
                             counter_missing("ranks are counted only by papi and perf"));
            }
        }
        return counters;
    }
    if (may_use(request, "likwid")) {
        likwid_count(&tools->likwid, timed, record, &request->names, counters);
    }
    if (may_use(request, "valgrind") && (request->backend || request->simulate)) {
        simulation_count(timed, record, &request->names, counters);
    }
    return counters;
}

void counting_fill(counter_tools *tools, const counter_request *request, const counted_case *timed,
                   json_t *record) {
    const string_list *names = &request->names;
    const char *obstacle = why_not_countable(record);
    json_t *found =
        names->count > 0 && !obstacle ? counting_run(tools, request, timed, record) : NULL;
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
