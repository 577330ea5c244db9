#include "drivers/counters/counters.h"

#include "drivers/counters/backend.h"
#include "drivers/counters/core_pmu.h"
#include "drivers/counters/cost.h"
#include "kernels/core/memory.h"
#include "support/counter_names.h"
#include "support/open_files.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

// Events of one back end that are counted together.
typedef struct {
    const counter_backend *backend;
    int count;
    counter_event *events;
    counter_reading *readings; // [thread * count + event]
    double *costs;             // likewise: the part of each reading that counting caused
    failure *failures;         // one for each thread
} counter_pass;

typedef struct {
    const char *name;
    counter_pass *pass; // NULL if it cannot be counted
    int event;
    failure why;
} counter;

typedef struct {
    alignas(CACHE_LINE) counter_pass *pass;
    void *state;    // the back end's; NULL unless attached
    long intervals; // from a start to a stop, since it was attached
    bool counting;
    bool watched;
} counted_thread;

struct counter_session {
    char *names;
    int counter_count, pass_count, thread_count;
    counter *counters;
    counter_pass *passes;
    counted_thread *threads;
};

// The name has been checked.
static const counter_backend *backend_named(const char *name) {
    static const counter_backend *const backends[] = {&papi_backend, &perf_backend, &likwid_backend,
                                                      &valgrind_backend};
    const counter_backend *const *backend = backends;
    while (strcmp(name, (*backend)->name) != 0) {
        backend++;
    }
    return *backend;
}

static counter_pass *add_pass(counter_session *session, const counter_backend *backend) {
    size_t most = (size_t)session->counter_count;
    size_t threads = (size_t)session->thread_count;
    counter_pass *pass = &session->passes[session->pass_count++];
    pass->backend = backend;
    pass->events = allocate(most, sizeof *pass->events);
    pass->readings = allocate(most * threads, sizeof *pass->readings);
    pass->costs = allocate(most * threads, sizeof *pass->costs);
    pass->failures = allocate(threads, sizeof *pass->failures);
    return pass;
}

// The first pass that has room. Multiplexing would save passes, but give only estimates.
static counter_pass *pass_for(counter_session *session, const counter_backend *backend,
                              counter_event event) {
    for (int i = 0; i < session->pass_count; i++) {
        counter_pass *pass = &session->passes[i];
        pass->events[pass->count] = event;
        if (pass->backend == backend && pass->events[0].shared == event.shared &&
            backend->fit(pass->events, pass->count + 1)) {
            return pass;
        }
    }
    return add_pass(session, backend);
}

// On failure, adds the back end's reason to those before it.
static bool try_backend(counter_session *session, counter *wanted, const counter_backend *backend) {
    counter_event event;
    failure why;
    if (!backend->find(wanted->name, &event, &why)) {
        failure earlier = wanted->why;
        return fail(&wanted->why, "%s: %s%s%s", backend->name, why.message,
                    earlier.kind ? "; " : "", earlier.message);
    }
    wanted->pass = pass_for(session, backend, event);
    wanted->event = wanted->pass->count++;
    wanted->pass->events[wanted->event] = event;
    return true;
}

static void choose_backend(counter_session *session, counter *wanted) {
    const char *name = wanted->name;
    bool kernel_only =
        counter_is_raw(name) || strcmp(name, "page-faults") == 0 || strcmp(name, "task-clock") == 0;
    bool perf_may = kernel_only || counter_is_portable(name);

    // perf counts on every kind of core, and PAPI on one.
    bool perf_first = kernel_only || (perf_may && cpu_is_hybrid());
    if (perf_first && try_backend(session, wanted, &perf_backend)) {
        return;
    }
    if (!kernel_only && try_backend(session, wanted, &papi_backend)) {
        return;
    }
    if (perf_may && !perf_first) {
        try_backend(session, wanted, &perf_backend);
    }
}

static void plan_wrapped(counter_session *session, const counter_backend *backend) {
    failure why;
    counter_pass *pass =
        backend->open(session->thread_count, &why) ? add_pass(session, backend) : NULL;
    for (int i = 0; i < session->counter_count; i++) {
        session->counters[i].pass = pass;
        if (!pass) {
            fail(&session->counters[i].why, "%s: %s", backend->name, why.message);
        }
    }
}

static void plan(counter_session *session, const counter_backend *forced) {
    if (forced && forced->wrapper) {
        plan_wrapped(session, forced);
        return;
    }
    for (int i = 0; i < session->counter_count; i++) {
        if (strcmp(session->counters[i].name, WORKING_SET) == 0) {
            try_backend(session, &session->counters[i], &pages_backend);
        } else if (forced) {
            try_backend(session, &session->counters[i], forced);
        } else {
            choose_backend(session, &session->counters[i]);
        }
    }
}

static bool read_names(counter_session *session, failure *error) {
    char *rest = session->names;
    while (rest) {
        const char *name = strsep(&rest, ",");
        bool working_set = strcmp(name, WORKING_SET) == 0 && session->thread_count == 1;
        if (!working_set && !counter_check_name(name, error)) {
            return false;
        }
        bool repeated = false;
        for (int i = 0; i < session->counter_count; i++) {
            repeated |= strcmp(name, session->counters[i].name) == 0;
        }
        if (!repeated) {
            session->counters[session->counter_count++].name = name;
        }
    }
    return true;
}

void counters_prepare(const char *backend) {
    failure unknown; // `counters_open` refuses it
    if (backend && counter_check_backend(backend, &unknown) && backend_named(backend)->prepare) {
        backend_named(backend)->prepare();
    }
}

counter_session *counters_open(const char *names, const char *backend, int threads,
                               failure *error) {
    if (backend && !counter_check_backend(backend, error)) {
        return NULL;
    }
    size_t most = 1;
    for (const char *letter = names; *letter; letter++) {
        most += *letter == ',';
    }
    size_t size = strlen(names) + 1;
    counter_session *session = allocate(1, sizeof *session);
    session->names = memcpy(allocate(size, 1), names, size);
    session->counters = allocate(most, sizeof *session->counters);
    session->passes = allocate(most, sizeof *session->passes);
    session->threads = allocate((size_t)threads, sizeof *session->threads);
    session->thread_count = threads;
    if (!read_names(session, error)) {
        counters_close(session);
        return NULL;
    }
    open_files_raise_limit();
    plan(session, backend ? backend_named(backend) : NULL);
    return session;
}

int counters_passes(const counter_session *session) {
    return session->pass_count;
}

bool counters_need_single_steps(const counter_session *session, int pass) {
    return session->passes[pass].backend == &pages_backend;
}

// With likwid, too, one thread reads the memory traffic of its whole socket.
static bool counts_for_others(const counter_pass *pass) {
    return pass->backend->wrapper || pass->events[0].shared;
}

void counters_await_team(const counter_session *session, const worker *self) {
    if (counts_for_others(session->threads[self->thread].pass)) {
        team_barrier(self);
    }
}

void counters_attach(counter_session *session, int pass, int thread) {
    counter_pass *current = &session->passes[pass];
    session->threads[thread].pass = current;
    session->threads[thread].intervals = 0;
    if (thread == 0 || !current->events[0].shared) {
        session->threads[thread].state =
            current->backend->attach(current->events, current->count, &current->failures[thread]);
    }
}

void counters_start(counter_session *session, int thread) {
    counted_thread *own = &session->threads[thread];
    if (own->state) {
        own->counting = true;
        own->intervals++;
        own->pass->backend->start(own->state);
    }
}

void counters_stop(counter_session *session, int thread) {
    counted_thread *own = &session->threads[thread];
    if (own->state) {
        own->pass->backend->stop(own->state);
        own->counting = false;
    }
}

// The harness finds a wrapper's cost, and a working set does not grow with each interval.
static bool has_cost(const counter_pass *pass) {
    return !pass->backend->wrapper && pass->backend != &pages_backend;
}

void counters_detach(counter_session *session, int thread) {
    counted_thread *own = &session->threads[thread];
    if (!own->state) {
        return;
    }
    counter_pass *pass = own->pass;
    size_t first = (size_t)thread * (size_t)pass->count;
    failure *why = &pass->failures[thread];
    const counter_backend *backend = pass->backend;
    if (backend->read && backend->read(own->state, &pass->readings[first], why) && has_cost(pass)) {
        counting_cost(backend, own->state, pass->count, own->intervals, &pass->costs[first], why);
    }
    if (backend->detach) {
        backend->detach(own->state);
    }
    own->state = NULL;
}

static void pause_while_waiting(void *context, bool waiting) {
    counted_thread *own = context;
    if (own->counting && !counts_for_others(own->pass)) {
        own->intervals += waiting;
        (waiting ? own->pass->backend->stop : own->pass->backend->start)(own->state);
    }
}

worker counters_watch(counter_session *session, const worker *self) {
    session->threads[self->thread].watched = true;
    worker watched = *self;
    watched.on_wait = pause_while_waiting;
    watched.wait_context = &session->threads[self->thread];
    return watched;
}

// What the harness needs to complete the entry from the wrapper's own output.
static json_t *marked_entry(const counter_pass *pass, long steps, double seconds) {
    failure note;
    fail(&note, "the count is in the output of %s", pass->backend->wrapper);
    json_t *entry = counter_missing(note.message);
    json_object_set_new(entry, "steps", json_integer(steps));
    json_object_set_new(entry, "seconds", json_real(seconds));
    return entry;
}

static json_t *report_counter(const counter_session *session, const counter *wanted, long steps,
                              double seconds) {
    const counter_pass *pass = wanted->pass;
    if (!pass) {
        return counter_missing(wanted->why.message);
    }
    int threads = session->thread_count;
    for (int thread = 0; thread < threads; thread++) {
        if (pass->failures[thread].kind != FAILURE_NONE) {
            failure why;
            fail(&why, "%s: %s", pass->backend->name, pass->failures[thread].message);
            return counter_missing(why.message);
        }
    }
    if (pass->backend->wrapper) {
        return marked_entry(pass, steps, seconds);
    }
    bool shared = pass->events[0].shared;
    int readers = shared ? 1 : threads;
    counter_reading *readings = allocate((size_t)readers, sizeof *readings);
    double *costs = allocate((size_t)readers, sizeof *costs);
    for (int thread = 0; thread < readers; thread++) {
        costs[thread] = pass->costs[thread * pass->count + wanted->event];
        readings[thread] = pass->readings[thread * pass->count + wanted->event];
    }
    counter_origin origin = {.name = wanted->name,
                             .source = pass->backend->name,
                             .event = pass->events[wanted->event].name,
                             .threads = readers,
                             .steps = steps,
                             .seconds = seconds,
                             .shared = shared,
                             .one_kind_of_core = pass->events[wanted->event].one_kind_of_core,
                             .costs = has_cost(pass) ? costs : NULL,
                             .includes_waiting =
                                 threads > 1 && (shared || !session->threads[0].watched)};
    json_t *entry = counter_entry(&origin, readings);
    free(readings);
    free(costs);
    return entry;
}

json_t *counters_report(const counter_session *session, long steps, double seconds) {
    json_t *report = json_object();
    for (int i = 0; i < session->counter_count; i++) {
        const counter *wanted = &session->counters[i];
        json_object_set_new(report, wanted->name, report_counter(session, wanted, steps, seconds));
    }
    return report;
}

void counters_close(counter_session *session) {
    if (!session) {
        return;
    }
    for (int i = 0; i < session->pass_count; i++) {
        counter_pass *pass = &session->passes[i];
        if (pass->backend->close) {
            pass->backend->close();
        }
        free(pass->events);
        free(pass->readings);
        free(pass->costs);
        free(pass->failures);
    }
    free(session->names);
    free(session->counters);
    free(session->passes);
    free(session->threads);
    free(session);
}
