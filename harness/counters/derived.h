// Figures that follow from a record's counters, its time and its work.
#pragma once

#include <jansson.h>

// Adds `per_body`, `per_contact` and `imbalance` to each counter that has a value and is no ratio,
// and sets the record's `derived`: the rates and ratios whose counters were asked for, each as
// {value, reason, simulated, estimated}, with `low` and `high` where it has an interval.
void counters_derive(json_t *record);
