// Figures that follow from one record.
#pragma once

#include "harness/report/data/results.h"
#include "harness/report/output/plot.h"

typedef struct quantity {
    const char *name; // as a study's `published` values name it
    plot_axis axis;
    estimate (*of)(const record *one, const struct quantity *self); // NaN where it does not apply
    const void *detail;                                             // for `of` to use
} quantity;

extern const quantity time_per_step;
extern const quantity time_per_simulated_second; // of whole steps and runs
extern const quantity time_per_body;
extern const quantity time_per_pair;      // of an overlap variant
extern const quantity updates_per_second; // of all jobs together
extern const quantity speedup;
extern const quantity efficiency;
extern const quantity memory_per_body;

// The broadphase's share of the time of broadphase and overlap together.
extern const quantity neighbour_share;

// `count`_share: a count under `work`, over the pairs.
quantity work_share(pool *memory, const char *count);

// One of the above. Its `of` is NULL if there is none of that name.
quantity quantity_named(pool *memory, const char *name);

estimate quantity_of(const quantity *what, const record *one);

// The records for which it is known.
selection records_with(const study *of, selection records, const quantity *what);
