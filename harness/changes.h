// Which of many cases really changed between two campaigns. docs/statistics.md gives the method.
#pragma once

#include <stddef.h>

// The samples of one case in one campaign.
typedef struct {
    double median;
    double scatter; // of their logarithms; NaN for one sample
    size_t count;
} sample_summary;

// Sorts the samples, which must be positive.
sample_summary summarise_samples(double *samples, size_t count);

typedef struct {
    sample_summary before, after;
    double limit; // the ratio of medians, above 1, from which a change counts. An output
} change;

typedef struct {
    double threshold; // the least change that counts, as a fraction
    double drift;     // standard deviation between campaigns that no repeat within one reveals
} change_rule;

extern const change_rule usual_change_rule;

// Sets the limits so that, among unchanged cases, the chance that any is found slower is 5% at
// most.
void set_change_limits(change *cases, size_t count, change_rule rule);
