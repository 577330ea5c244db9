// What a way of counting provides. The session (plan.c) chooses among them and plans passes.
#pragma once

#include "support/counter_entry.h"
#include "support/error.h"

#include <stdint.h>

typedef struct {
    const char *name; // the back end's own; static, or the text that `find` was given
    uint32_t type;
    uint64_t code;
    bool shared; // of a socket or a device, so that every thread would read the same count
    bool one_kind_of_core; // it reads zero on the other cores of a hybrid CPU
    uint32_t pmu;          // that of the thread which found it; see core_pmu.h
    const char *asked;     // the text that `find` was given
    const char *source;    // where it is not the back end's name
    const char *covers;    // as in counter_origin
    char unit[24];         // empty for a plain count
    bool never_zero;
} counter_event;

typedef struct {
    const char *name;

    // A program round the driver reads the counts, and the driver only marks the stage. Such a
    // back end has one pass, and needs neither `find` nor `fit`.
    const char *wrapper;

    // Its counts move only about once a millisecond. So it cannot tell stages apart, and its pass
    // is repeated until enough time has been counted.
    bool coarse;

    // The event behind a user's name, if this machine can count it.
    bool (*find)(const char *name, counter_event *event, failure *why);

    // Whether the events can be counted at once, each for all of the time.
    bool (*fit)(const counter_event *events, int count);

    // Optional: while the process has only one thread.
    void (*prepare)(void);

    // Optional: before the first `attach` and after the last `detach`, on one thread.
    bool (*open)(int threads, failure *why);
    void (*close)(void);

    // The rest run on each counted thread. `attach` gives that thread's state, or NULL.
    void *(*attach)(const counter_event *events, int count, failure *why);
    void (*start)(void *state);
    void (*stop)(void *state);

    // Gives a reading for each event, summed from every start to its stop so far. A wrapped back
    // end gives none, and needs this only to tell of a failure.
    bool (*read)(void *state, counter_reading *readings, failure *why);

    // Optional: whether the readings were not counted, but inferred.
    bool (*is_estimate)(const void *state);

    // Optional: frees the state.
    void (*detach)(void *state);
} counter_backend;

// What an entry says of the event alone.
static inline counter_origin counter_origin_of(const counter_backend *source,
                                               const counter_event *event, const char *name) {
    return (counter_origin){.name = name,
                            .source = event->source ? event->source : source->name,
                            .event = event->name,
                            .shared = event->shared,
                            .one_kind_of_core = event->one_kind_of_core,
                            .never_zero = event->never_zero,
                            .unit = event->unit[0] ? event->unit : NULL,
                            .covers = event->covers};
}

extern const counter_backend papi_backend, perf_backend, likwid_backend, valgrind_backend,
    pages_backend, perf_named_backend, energy_backend;
