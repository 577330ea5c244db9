#include "drivers/counters/children.h"

#include "drivers/counters/perf.h"
#include "support/files.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name;
    counter_event event;
    void *state; // perf_backend's; NULL if it cannot be counted
    failure why;
} child_counter;

struct child_counters {
    char *names;
    size_t count;
    child_counter items[];
};

child_counters *child_counters_open(const char *names, const char *backend) {
    size_t most = 1;
    for (const char *comma = names; (comma = strchr(comma, ',')); comma++) {
        most++;
    }
    child_counters *counters =
        allocated(calloc(1, sizeof *counters + most * sizeof(child_counter)));
    counters->names = formatted("%s", names);
    for (char *rest = counters->names; rest;) {
        child_counter *c = &counters->items[counters->count++];
        c->name = strsep(&rest, ",");
        if (backend && strcmp(backend, perf_backend.name) != 0) {
            fail(&c->why, "a user's program is counted only by perf, but `counter_backend` is %s",
                 backend);
        } else if (perf_backend.find(c->name, &c->event, &c->why)) {
            c->state = perf_attach_to_children(&c->event, &c->why);
        }
    }
    return counters;
}

static json_t *entry_of(child_counter *c, counter_origin origin) {
    counter_reading reading;
    if (!c->state || !perf_backend.read(c->state, &reading, &c->why)) {
        failure why;
        fail(&why, "%s: %s", perf_backend.name, c->why.message);
        return counter_missing(why.message);
    }
    origin.name = c->name;
    origin.event = c->event.name;
    json_t *entry = counter_entry(&origin, &reading);
    json_object_update_new(entry, json_pack("{sn sb}", "per_thread", "whole_process", true));
    return entry;
}

json_t *child_counters_finish(child_counters *counters, long steps, double seconds, bool parallel) {
    counter_origin origin = {.source = perf_backend.name,
                             .threads = 1,
                             .steps = steps,
                             .seconds = seconds,
                             .includes_waiting = parallel};
    json_t *report = json_object();
    for (child_counter *c = counters->items; c < counters->items + counters->count; c++) {
        json_object_set_new(report, c->name, entry_of(c, origin));
        if (c->state) {
            perf_backend.detach(c->state);
        }
    }
    free(counters->names);
    free(counters);
    return report;
}
