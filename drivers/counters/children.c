#include "drivers/counters/children.h"

#include "drivers/counters/perf.h"
#include "support/counter_names.h"
#include "support/files.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name;
    counter_event event;
    const counter_backend *backend;
    void *state; // the back end's; NULL if it cannot be counted
    failure why;
} child_counter;

struct child_counters {
    char *names;
    size_t count;
    child_counter items[];
};

// What is of a whole socket needs to follow no process.
static void begin_counting(child_counter *c) {
    if (c->backend == &perf_backend) {
        c->state = perf_attach_to_children(&c->event, &c->why);
    } else if (!c->event.shared) {
        fail(&c->why,
             "a named event of a core cannot follow a user's program; give it as a raw one");
    } else if ((c->state = c->backend->attach(&c->event, 1, &c->why))) {
        c->backend->start(c->state);
    }
}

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
        c->name = counter_next_name(&rest);
        c->backend = perf_backend_for(c->name);
        if (backend && strcmp(backend, perf_backend.name) != 0) {
            fail(&c->why, "a user's program is counted only by perf, but `counter_backend` is %s",
                 backend);
        } else if (c->backend->find(c->name, &c->event, &c->why)) {
            begin_counting(c);
        }
    }
    return counters;
}

static json_t *entry_of(child_counter *c, long steps, double seconds, bool parallel) {
    if (c->state && c->event.shared) {
        c->backend->stop(c->state);
    }
    counter_reading reading;
    if (!c->state || !c->backend->read(c->state, &reading, &c->why)) {
        failure why;
        fail(&why, "%s: %s", perf_backend.name, c->why.message);
        return counter_missing(why.message);
    }
    counter_origin origin = counter_origin_of(c->backend, &c->event, c->name);
    origin.threads = 1;
    origin.steps = steps;
    origin.seconds = seconds;
    origin.includes_waiting = parallel;
    json_t *entry = counter_entry(&origin, &reading);
    json_object_update_new(entry, json_pack("{sn sb}", "per_thread", "whole_process", true));
    return entry;
}

json_t *child_counters_finish(child_counters *counters, long steps, double seconds, bool parallel) {
    json_t *report = json_object();
    for (child_counter *c = counters->items; c < counters->items + counters->count; c++) {
        json_object_set_new(report, c->name, entry_of(c, steps, seconds, parallel));
        if (c->state) {
            c->backend->detach(c->state);
        }
    }
    free(counters->names);
    free(counters);
    return report;
}
