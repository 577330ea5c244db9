// Where a thread's time goes. A running clock is in exactly one stage, and one reading of the time
// ends that stage and begins the next, so the stages add up to the time from its start to its stop.
#pragma once

#include "kernels/core/memory.h"
#include "kernels/core/team.h"
#include "sim/recipe.h"

#include <stdalign.h>

// The stages of a step are its families and these.
enum {
    FORCE = LAW,
    STAGE_WAITING = FAMILIES, // for other threads or ranks
    STAGE_REBUILD,            // of the pair list
    STAGE_COMMUNICATION,      // between ranks
    STAGES,
    CLOCK_STOPPED = STAGES,
};

extern const char *const stage_names[STAGES];

// A record's `stages` count rebuilds as part of the broadphase.
static inline int recorded_stage(int stage) {
    return stage == STAGE_REBUILD ? BROADPHASE : stage;
}

typedef struct {
    int thread;
    int ended, begun; // CLOCK_STOPPED at the start, and at the stop
    double time;      // as `clock_seconds`
} stage_change;

// Is called by the thread that changes its stage. Its own time goes to the stage that begins.
typedef void (*stage_hook)(void *context, stage_change change);

// One thread's.
typedef struct {
    alignas(CACHE_LINE) int stage;
    int interrupted; // the stage that goes on after a wait
    int thread;
    double since;
    double seconds[STAGES]; // since the start
    long changes;           // likewise
    stage_hook hook;
    void *hook_context;
    worker unwatched;
} stage_clock;

// A stopped clock for each thread. The hook may be NULL. The caller frees them.
stage_clock *stage_clocks_create(int threads, stage_hook hook, void *context);

// NULL if there are no clocks.
static inline stage_clock *stage_clock_of(stage_clock *clocks, int thread) {
    return clocks ? &clocks[thread] : NULL;
}

// Sets its times to zero. It is waiting until it enters a stage. NULL is ignored by both.
void stage_clock_start(stage_clock *clock);
void stage_clock_stop(stage_clock *clock);

void stage_clock_change(stage_clock *clock, int stage); // through `stage_enter`

// Returns the stage that it ends. A clock that is NULL or stopped is left alone.
static inline int stage_enter(stage_clock *clock, int stage) {
    int ended = clock ? clock->stage : CLOCK_STOPPED;
    if (ended != CLOCK_STOPPED && ended != stage) {
        stage_clock_change(clock, stage);
    }
    return ended;
}

// A copy of the worker, whose barriers count as waiting. An `on_wait` that it has is still called.
worker stage_clock_watch(stage_clock *clock, const worker *self);

// The mean of each stage over the threads. All are 0 if there are no clocks.
void stage_clocks_mean(const stage_clock *clocks, int threads, double seconds[STAGES]);
