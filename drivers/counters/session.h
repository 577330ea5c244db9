// The inside of a session: plan.c makes it, counters.c runs it, and entries.c reports it.
#pragma once

#include "drivers/counters/backend.h"
#include "drivers/counters/counters.h"
#include "kernels/core/memory.h"

#include <stdalign.h>

// What the events of a pass counted on each thread, in the whole pass or in one stage.
typedef struct {
    counter_reading *readings; // [thread * count + event]
    double *costs;             // likewise: the part of each reading that counting caused
    long *intervals;           // for each thread, from a start to a stop
} pass_sums;

// Events of one back end that are counted together.
typedef struct counter_pass {
    const counter_backend *backend;
    int count;
    counter_event *events;
    failure *failures; // one for each thread
    bool estimated;
    int rounds; // how often it has been taken

    bool by_stage; // it has sums for each stage, and otherwise one
    pass_sums *sums;
    struct counter_pass *staged; // the pass that counts the same events by stage, or NULL
} counter_pass;

// Something that a back end counts: a name that was asked for, or a part of a ratio.
typedef struct {
    const char *name;
    counter_pass *pass; // NULL if it cannot be counted
    int event;
    failure why;
} counter;

typedef struct {
    alignas(CACHE_LINE) counter_pass *pass;
    void *state;                   // the back end's; NULL unless attached
    counter_reading *latest, *now; // for each event, since it was attached
    int thread;
    int stage; // 0 in a pass that is not by stage
    bool counting;
    bool watched;
} counted_thread;

struct counter_session {
    char *text; // that the names point into
    const char **names;
    int name_count, counter_count, pass_count, thread_count;
    counter *counters;
    counter_pass *passes;
    counted_thread *threads;

    const char *const *stage_names;
    int stage_count;
    int marked_stage; // the only one that a wrapper counts, or NO_STAGE for all
};

// The harness finds a wrapper's cost, a working set does not grow with each interval, and a coarse
// meter cannot see it.
static inline bool pass_has_cost(const counter_pass *pass) {
    return !pass->backend->wrapper && pass->backend != &pages_backend && !pass->backend->coarse;
}

// Why a pass cannot be divided into stages, or NULL.
const char *why_not_by_stage(const counter_session *session, const counter_pass *pass);
