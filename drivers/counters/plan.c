// Which back end counts each name, and in which pass.
#include "drivers/counters/core_pmu.h"
#include "drivers/counters/perf.h"
#include "drivers/counters/session.h"
#include "support/counter_names.h"
#include "support/counter_ratio.h"
#include "support/open_files.h"

#include <stdlib.h>
#include <string.h>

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

static int sum_count(const counter_session *session, const counter_pass *pass) {
    return pass->by_stage ? session->stage_count : 1;
}

static counter_pass *add_pass(counter_session *session, const counter_backend *backend,
                              bool by_stage) {
    size_t most = (size_t)session->counter_count;
    size_t threads = (size_t)session->thread_count;
    counter_pass *pass = &session->passes[session->pass_count++];
    pass->backend = backend;
    pass->by_stage = by_stage;
    pass->events = allocate(most, sizeof *pass->events);
    pass->failures = allocate(threads, sizeof *pass->failures);
    pass->sums = allocate((size_t)sum_count(session, pass), sizeof *pass->sums);
    for (pass_sums *sums = pass->sums; sums < pass->sums + sum_count(session, pass); sums++) {
        sums->readings = allocate(most * threads, sizeof *sums->readings);
        sums->costs = allocate(most * threads, sizeof *sums->costs);
        sums->intervals = allocate(threads, sizeof *sums->intervals);
    }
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
    return add_pass(session, backend, false);
}

// On failure, adds the back end's reason to those before it.
static bool try_backend(counter_session *session, counter *wanted, const counter_backend *backend) {
    counter_event event = {0};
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
    const counter_backend *perf = perf_backend_for(name);
    bool kernel_only = perf != &perf_backend || counter_is_raw(name) ||
                       strcmp(name, "page-faults") == 0 || strcmp(name, "task-clock") == 0;
    bool perf_may = kernel_only || counter_is_portable(name);

    // perf counts on every kind of core, and PAPI on one.
    bool perf_first = kernel_only || (perf_may && cpu_is_hybrid());
    if (perf_first && try_backend(session, wanted, perf)) {
        return;
    }
    if (!kernel_only && try_backend(session, wanted, &papi_backend)) {
        return;
    }
    if (perf_may && !perf_first) {
        try_backend(session, wanted, perf);
    }
}

static void plan_wrapped(counter_session *session, const counter_backend *backend) {
    failure why;
    counter_pass *pass =
        backend->open(session->thread_count, &why) ? add_pass(session, backend, false) : NULL;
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
        const char *name = session->counters[i].name;
        if (strcmp(name, WORKING_SET) == 0) {
            try_backend(session, &session->counters[i], &pages_backend);
        } else if (forced) {
            try_backend(session, &session->counters[i],
                        forced == &perf_backend ? perf_backend_for(name) : forced);
        } else {
            choose_backend(session, &session->counters[i]);
        }
    }
}

static void add_counter(counter_session *session, const char *name) {
    for (int i = 0; i < session->counter_count; i++) {
        if (strcmp(name, session->counters[i].name) == 0) {
            return;
        }
    }
    session->counters[session->counter_count++].name = name;
}

static bool read_names(counter_session *session, failure *error) {
    for (char *rest = session->text; rest;) {
        const char *name = counter_next_name(&rest);
        bool working_set = strcmp(name, WORKING_SET) == 0 && session->thread_count == 1;
        if (!working_set && !counter_check_name(name, error)) {
            return false;
        }
        session->names[session->name_count++] = name;
        const char *const alone[] = {name, NULL};
        const char *const *parts = counter_parts(name);
        for (const char *const *part = parts ? parts : alone; *part; part++) {
            add_counter(session, *part);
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
    session->text = memcpy(allocate(size, 1), names, size);
    session->names = allocate(most, sizeof *session->names);
    session->counters = allocate(MOST_RATIO_PARTS * most, sizeof *session->counters);
    session->passes = allocate(2 * most * MOST_RATIO_PARTS, sizeof *session->passes);
    session->marked_stage = NO_STAGE;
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

const char *why_not_by_stage(const counter_session *session, const counter_pass *pass) {
    if (pass->backend->coarse) {
        return "the energy meter moves only once a millisecond";
    }
    if (pass->events[0].shared && session->thread_count > 1) {
        return "it is of a whole socket or device, whose threads are in different stages";
    }
    return NULL;
}

// Reading at each change of stage disturbs the caches, so the whole step keeps a pass to itself.
void counters_divide(counter_session *session, const char *const *stage_names, int stage_count,
                     int marked_stage) {
    session->stage_names = stage_names;
    session->stage_count = stage_count;
    session->marked_stage = marked_stage;
    counter_pass *end = session->passes + session->pass_count;
    for (counter_pass *whole = session->passes; whole < end; whole++) {
        if (pass_has_cost(whole) && !why_not_by_stage(session, whole)) {
            whole->staged = add_pass(session, whole->backend, true);
            whole->staged->count = whole->count;
            memcpy(whole->staged->events, whole->events,
                   (size_t)whole->count * sizeof *whole->events);
        }
    }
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
        for (int k = 0; k < sum_count(session, pass); k++) {
            free(pass->sums[k].readings);
            free(pass->sums[k].costs);
            free(pass->sums[k].intervals);
        }
        free(pass->sums);
        free(pass->events);
        free(pass->failures);
    }
    free(session->text);
    free((void *)session->names);
    free(session->counters);
    free(session->passes);
    free(session->threads);
    free(session);
}
