#include "harness/counters/counting.h"

#include "drivers/counters/entry.h"
#include "harness/counters/ceilings.h"
#include "harness/counters/derived.h"
#include "harness/counters/simulation.h"
#include "support/files.h"
#include "support/json.h"

#include <stdlib.h>
#include <string.h>

static char *joined(const string_list *names) {
    char *text = formatted("%s", names->items[0]);
    for (int i = 1; i < names->count; i++) {
        char *longer = formatted("%s,%s", text, names->items[i]);
        free(text);
        text = longer;
    }
    return text;
}

static void count_in_driver(const counter_request *request, const counted_case *timed,
                            json_t *counters) {
    char *names = joined(&request->names);
    string_list command = counted_command(timed, NULL, NULL, names, request->backend);
    failure why = {.message = "the driver left it out"};
    json_t *output = counted_run(timed, &command, &why);
    for (int i = 0; i < request->names.count; i++) {
        const char *name = request->names.items[i];
        json_t *entry = json_object_get(json_object_get(output, "counters"), name);
        counters_put(counters, name,
                     json_is_object(entry) ? json_incref(entry) : counter_missing(why.message));
    }
    json_decref(output);
    string_list_free(&command);
    free(names);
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

static void count(counter_tools *tools, const counter_request *request, const counted_case *timed,
                  const json_t *record, json_t *counters) {
    if (may_use(request, "papi") || may_use(request, "perf")) {
        count_in_driver(request, timed, counters);
    }
    if (may_use(request, "likwid")) {
        likwid_count(&tools->likwid, timed, record, &request->names, counters);
    }
    if (may_use(request, "valgrind") && (request->backend || request->simulate)) {
        simulation_count(timed, record, &request->names, counters);
    }
}

void counting_fill(counter_tools *tools, const counter_request *request, const counted_case *timed,
                   json_t *record) {
    const string_list *names = &request->names;
    const char *obstacle = why_not_countable(record);
    json_t *found = json_object();
    if (names->count > 0 && !obstacle) {
        count(tools, request, timed, record, found);
    }
    json_t *counters = json_object();
    for (int i = 0; i < names->count; i++) {
        json_t *entry = obstacle ? counter_missing(obstacle)
                                 : json_incref(json_object_get(found, names->items[i]));
        json_object_set_new(counters, names->items[i], entry);
    }
    json_decref(found);
    json_object_set_new(record, "counters", counters);
    counters_derive(record);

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
