// One counter as a record holds it. Every back end's readings pass through here, in the drivers
// and in the harness, so that all are scaled, checked and summed alike.
//
//     {"value": 4e6, "per": "step", "per_thread": [1e6, 1e6, 1e6, 1e6], "total": 4e8, "steps": 100,
//      "source": "papi", "event": "PAPI_TOT_INS", "reason": null, "estimated": false,
//      "simulated": false, "includes_waiting": false, "counting_cost": 900}
//
// `value` is the sum over threads for a mean step, and `total` that for all the steps. Both are
// without `counting_cost`, which is what starting and stopping the counters added to a step.
#pragma once

#include <jansson.h>
#include <stdbool.h>

// What one thread counted in one pass.
typedef struct {
    double count;
    double running; // the share of the time in which the event had a counter, from 0 to 1
} counter_reading;

typedef struct {
    const char *name;   // as the user gave it
    const char *source; // the back end
    const char *event;  // what the back end calls it
    int threads;
    long steps;
    double seconds; // of all the steps
    bool simulated;
    bool shared;           // of a cache, a socket or a device, so no thread has a part of its own
    bool includes_waiting; // spinning at barriers was counted too
    bool one_kind_of_core; // the event reads zero on the other cores of a hybrid CPU
    bool never_zero;       // so a zero shows that the machine does not count it
    const char *unit;      // or NULL for a plain count
    const char *covers;    // the hardware that a shared count is of; may be NULL
    const double *costs;   // for each thread, the part of its count that counting caused; or NULL
} counter_origin;

// Takes one reading for each thread. Gives a missing entry if they cannot be true, leave out a
// thread, or are mostly the cost of counting.
json_t *counter_entry(const counter_origin *origin, const counter_reading *readings);

// A stage's part of an entry, which it takes over: {"value", "reason"} and what else is its own.
json_t *counter_stage_entry(json_t *entry);

// Adds one rank's entry to the sum of those before it, which it takes over and which may be NULL.
// What one of them lacks is missing in the sum.
json_t *counter_sum(const char *name, json_t *sum, const json_t *own);

// {"value": null, "source": null, "reason": reason}
json_t *counter_missing(const char *reason);
