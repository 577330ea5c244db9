// PAPI, with an event set for each thread.
#include "drivers/counters/backend.h"

#ifdef PAPI_LIBRARY_PATH

#include "drivers/counters/core_pmu.h"
#include "kernels/core/memory.h"
#include "support/counter_names.h"
#include "support/counter_ratio.h"
#include "support/shared_library.h"

#include <papi.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

// Where a name comes twice, the first that the CPU has is taken.
static const struct {
    const char *portable, *event;
} presets[] = {
    {"cycles", "PAPI_TOT_CYC"},         {"instructions", "PAPI_TOT_INS"},
    {"flops", "PAPI_DP_OPS"},           {"flops", "PAPI_FP_OPS"},
    {"branch-misses", "PAPI_BR_MSP"},   {"l1-misses", "PAPI_L1_DCM"},
    {"l2-misses", "PAPI_L2_DCM"},       {"l2-misses", "PAPI_L2_TCM"},
    {"llc-misses", "PAPI_L3_TCM"},      {"llc-misses", "PAPI_L3_DCM"},
    {"tlb-misses", "PAPI_TLB_DM"},      {"page-faults", "perf::PAGE-FAULTS"},
    {"task-clock", "perf::TASK-CLOCK"},
};

// clang-format off
#define PAPI_FUNCTIONS(X) \
    X(library_init) X(thread_init) X(strerror) X(get_component_info) X(event_name_to_code) \
    X(get_event_component) \
    X(create_eventset) X(add_event) X(start) X(read) X(stop) X(cleanup_eventset) X(destroy_eventset)
// clang-format on
// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is the name of a member
#define DECLARE(name) __typeof__(&PAPI_##name) name;
#define LIST(name) {"PAPI_" #name, (void *)&papi.name},

// PAPI is initialised once in a process, and its state is global too.
static struct {
    PAPI_FUNCTIONS(DECLARE)
    bool tried, ready;
    failure why;
} papi;

// Not pthread_self: a new thread may get the handle of one that has ended, and PAPI would take it
// for that one.
static unsigned long thread_id(void) {
    return (unsigned long)syscall(SYS_gettid);
}

static bool initialise(failure *why) {
    const char *const files[] = {PAPI_LIBRARY_PATH, strrchr(PAPI_LIBRARY_PATH, '/') + 1, NULL};
    const library_function functions[] = {PAPI_FUNCTIONS(LIST){0}};
    if (!library_load(files, true, functions, why)) {
        return false;
    }
    if (papi.library_init(PAPI_VER_CURRENT) != PAPI_VER_CURRENT) {
        return fail(why, "the library does not start, or is not the version built against");
    }
    int status = papi.thread_init(thread_id);
    return status == PAPI_OK || fail(why, "no support for threads: %s", papi.strerror(status));
}

static bool ready(failure *why) {
    if (!papi.tried) {
        papi.tried = true;
        papi.ready = initialise(&papi.why);
    }
    return papi.ready || fail(why, "%s", papi.why.message);
}

// The set runs from attach to detach, and a stage is the difference of two reads, which cost far
// less than PAPI_start and PAPI_stop.
typedef struct {
    int set, count;
    int status; // of the first read that failed
    long long *before, *after, *sums;
} event_set;

static void destroy(event_set *events) {
    if (events->set != PAPI_NULL) {
        papi.cleanup_eventset(events->set);
        papi.destroy_eventset(&events->set);
    }
    free(events->before);
    free(events);
}

static bool explain(const char *event, int status, failure *why) {
    const PAPI_component_info_t *cpu = papi.get_component_info(0);
    if (cpu && cpu->disabled && !strstr(event, ":::")) {
        return fail(why, "its %s component is disabled (%s)", cpu->name, cpu->disabled_reason);
    }
    if (status == PAPI_ENOEVNT || status == PAPI_ENOTPRESET) {
        return fail(why, "this machine has no event %s", event);
    }
    return fail(why, "cannot count %s: %s", event, papi.strerror(status));
}

static void *attach(const counter_event *events, int count, failure *why) {
    core_pmu pmu;
    for (int i = 0; i < count; i++) {
        if (events[i].one_kind_of_core && !core_pmu_of_thread(&pmu, why)) {
            return NULL;
        }
    }
    event_set *state = allocate(1, sizeof *state);
    long long *values = allocate(3 * (size_t)count, sizeof *values);
    *state = (event_set){PAPI_NULL, count, PAPI_OK, values, values + count, values + count + count};
    int status = papi.create_eventset(&state->set);
    const char *last = events[0].name;
    for (int i = 0; i < count && status == PAPI_OK; i++) {
        last = events[i].name;
        status = papi.add_event(state->set, (int)events[i].code);
    }
    if (status == PAPI_OK) {
        status = papi.start(state->set);
    }
    if (status != PAPI_OK) {
        explain(last, status, why);
        destroy(state);
        return NULL;
    }
    return state;
}

static void read_into(event_set *events, long long *values) {
    int status = papi.read(events->set, values);
    if (events->status == PAPI_OK) {
        events->status = status;
    }
}

static void start(void *state) {
    event_set *events = state;
    read_into(events, events->before);
}

static void stop(void *state) {
    event_set *events = state;
    read_into(events, events->after);
    for (int i = 0; i < events->count; i++) {
        events->sums[i] += events->after[i] - events->before[i];
    }
}

static bool check_status(int status, failure *why) {
    return status == PAPI_OK || fail(why, "cannot read the counters: %s", papi.strerror(status));
}

static bool read_sums(void *state, counter_reading *readings, failure *why) {
    const event_set *events = state;
    for (int i = 0; i < events->count; i++) {
        readings[i] = (counter_reading){(double)events->sums[i], 1};
    }
    return check_status(events->status, why);
}

// Gives PAPI's status.
static int finish(event_set *events) {
    int status = papi.stop(events->set, events->after);
    destroy(events);
    return status;
}

static void detach(void *state) {
    (void)finish(state);
}

static bool try_events(const counter_event *events, int count, failure *why) {
    void *state = attach(events, count, why);
    return state && check_status(finish(state), why);
}

static bool fit(const counter_event *events, int count) {
    failure why;
    return try_events(events, count, &why);
}

// Uncore, energy and GPU components count for all threads at once, whatever granularity they state.
static bool is_shared(const char *name, int code) {
    const PAPI_component_info_t *source = papi.get_component_info(papi.get_event_component(code));
    return !source || strstr(name, ":cpu=") ||
           (strcmp(source->name, "perf_event") != 0 && strcmp(source->name, "sde") != 0);
}

static bool find_event(const char *name, counter_event *event, failure *why) {
    if (!ready(why)) {
        return false;
    }
    int code = 0;
    int status = papi.event_name_to_code(name, &code);
    if (status != PAPI_OK) {
        return explain(name, status, why);
    }
    *event = (counter_event){.name = name, .code = (uint32_t)code, .shared = is_shared(name, code)};
    bool of_the_kernel = strstr(name, "PAGE-FAULTS") || strstr(name, "TASK-CLOCK");
    event->one_kind_of_core = !event->shared && !of_the_kernel && cpu_is_hybrid();
    return try_events(event, 1, why);
}

static bool find(const char *name, counter_event *event, failure *why) {
    if (!counter_is_portable(name) && counter_part_index(name) < 0) {
        return find_event(name, event, why);
    }
    fail(why, "it has no preset for %s", name);
    for (size_t i = 0; i < sizeof presets / sizeof *presets; i++) {
        if (strcmp(name, presets[i].portable) == 0 && find_event(presets[i].event, event, why)) {
            return true;
        }
    }
    return false;
}

const counter_backend papi_backend = {.name = "papi",
                                      .find = find,
                                      .fit = fit,
                                      .attach = attach,
                                      .start = start,
                                      .stop = stop,
                                      .read = read_sums,
                                      .detach = detach};

#else

static bool find(const char *name, counter_event *event, failure *why) {
    (void)name;
    (void)event;
    return fail(why, "this build was made without PAPI");
}

const counter_backend papi_backend = {.name = "papi", .find = find};

#endif
