#include "drivers/counters/cost.h"

#include "kernels/core/memory.h"

#include <math.h>
#include <stdlib.h>

// Cold code and interrupts only add to a count, so the least of a few trials is taken.
enum { TRIALS = 3, TRIAL_INTERVALS = 64 };

static bool count_nothing(const counter_backend *backend, void *state, counter_reading *before,
                          counter_reading *after, failure *why) {
    if (!backend->read(state, before, why)) {
        return false;
    }
    for (int interval = 0; interval < TRIAL_INTERVALS; interval++) {
        backend->start(state);
        backend->stop(state);
    }
    return backend->read(state, after, why);
}

bool counting_cost(const counter_backend *backend, void *state, int count, double *costs,
                   failure *why) {
    counter_reading *before = allocate(2 * (size_t)count, sizeof *before);
    counter_reading *after = before + count;
    bool counted = true;
    for (int trial = 0; counted && trial < TRIALS; trial++) {
        counted = count_nothing(backend, state, before, after, why);
        for (int i = 0; counted && i < count; i++) {
            double added = fmax(after[i].count - before[i].count, 0) / after[i].running;
            double cost = added / TRIAL_INTERVALS;
            costs[i] = trial == 0 ? cost : fmin(costs[i], cost);
        }
    }
    free(before);
    return counted;
}
