#include "sim/stage_clock.h"

#include "support/clock.h"

#include <string.h>

const char *const stage_names[STAGES] = {
    [BROADPHASE] = "broadphase", [OVERLAP] = "overlap",
    [SUMMATION] = "summation",   [INTEGRATOR] = "integrator",
    [FORCE] = "force",           [STAGE_WAITING] = "waiting",
    [STAGE_REBUILD] = "rebuild", [STAGE_COMMUNICATION] = "communication"};

stage_clock *stage_clocks_create(int threads, stage_hook hook, void *context) {
    stage_clock *clocks = allocate((size_t)threads, sizeof *clocks);
    for (int t = 0; t < threads; t++) {
        clocks[t] = (stage_clock){
            .stage = CLOCK_STOPPED, .thread = t, .hook = hook, .hook_context = context};
    }
    return clocks;
}

void stage_clock_change(stage_clock *clock, int stage) {
    stage_change change = {clock->thread, clock->stage, stage, clock_seconds()};
    if (change.ended != CLOCK_STOPPED) {
        clock->seconds[change.ended] += change.time - clock->since;
    }
    clock->stage = stage;
    clock->since = change.time;
    clock->changes++;
    if (clock->hook) {
        clock->hook(clock->hook_context, change);
    }
}

void stage_clock_start(stage_clock *clock) {
    if (clock) {
        memset(clock->seconds, 0, sizeof clock->seconds);
        clock->changes = 0;
        stage_clock_change(clock, STAGE_WAITING);
    }
}

void stage_clock_stop(stage_clock *clock) {
    stage_enter(clock, CLOCK_STOPPED);
}

static void note_wait(void *context, bool waiting) {
    stage_clock *clock = context;
    if (waiting) {
        clock->interrupted = stage_enter(clock, STAGE_WAITING);
    }
    if (clock->unwatched.on_wait) {
        clock->unwatched.on_wait(clock->unwatched.wait_context, waiting);
    }
    if (!waiting) {
        stage_enter(clock, clock->interrupted);
    }
}

worker stage_clock_watch(stage_clock *clock, const worker *self) {
    worker watched = *self;
    if (clock) {
        clock->unwatched = *self;
        watched.on_wait = note_wait;
        watched.wait_context = clock;
    }
    return watched;
}

void stage_clocks_mean(const stage_clock *clocks, int threads, double seconds[STAGES]) {
    for (int stage = 0; stage < STAGES; stage++) {
        seconds[stage] = 0;
        for (int t = 0; clocks && t < threads; t++) {
            seconds[stage] += clocks[t].seconds[stage] / threads;
        }
    }
}
