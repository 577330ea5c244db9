// Figures that follow from a record's counters, its time and its work.
#pragma once

#include <jansson.h>

// Adds `per_body`, `per_contact` and `imbalance` to each counter that has a value, and sets the
// record's `derived`: those of instructions_per_cycle, flops_per_second, bytes_per_second and
// flops_per_byte whose counters were asked for, each as {value, reason, simulated, estimated}.
void counters_derive(json_t *record);
