// Counters that are ratios: the clock, the share of vector instructions and the top-down shares.
// Back ends count their parts, such as clock.cycles and clock.seconds, which add up over threads,
// stages and ranks as any count does.
#pragma once

#include <jansson.h>

enum { MOST_RATIO_PARTS = 4 };

// They end with NULL. NULL if the counter is no ratio.
const char *const *counter_parts(const char *name);

// The place of a part among those of its ratio, or -1 if the name is no part.
int counter_part_index(const char *name);

// From an object that has a number for each part. NaN if the denominator is zero.
double counter_ratio_value(const char *name, const json_t *parts);

// The ratio's entry, from an object that has an entry for each part. It has their values as
// `parts`, and `stages` if they have.
json_t *counter_ratio_entry(const char *name, const json_t *counted);
