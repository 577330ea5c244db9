// Measures a group of cases: round after round, one fresh process of each, in a seeded order.
#pragma once

#include "harness/run/plan.h"

typedef struct {
    // Receives each case's record as soon as it is finished. Returning false stops the group.
    bool (*finished)(const bench_case *c, json_t *record, void *context, failure *error);
    // Told after each round of a case what share of its estimate that was. May be NULL.
    void (*ran)(long round, double estimated_seconds, const bench_case *c, void *context);
    // Only for whole runs: told of the steps so far and their seconds, and the folder of results.
    void (*running)(const bench_case *c, long steps, double seconds, void *context);
    const char *out;
    void *context;
} group_watcher;

// A case that is wrong, crashes or hangs gets a record that says so. This fails only if the whole
// run must stop: it was interrupted, its inputs changed, or the watcher failed.
bool measure_group(const bench_case *const *cases, int count, long seed,
                   const group_watcher *watcher, failure *error);

// Settles the case's scene into the cache, so that no case pays for it. The memory limit holds, but
// not the time limit.
bool settle_scene(const bench_case *c, failure *error);

// The settled scene as SVG, or NULL. The caller frees it.
char *draw_scene(const bench_case *c, failure *error);

// The limits of one of its processes, given what the case has used.
process_request case_limits(const bench_case *c, double used_seconds);
