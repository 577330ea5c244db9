// Counts from several processes as one, with an interval.
#pragma once

#include <jansson.h>

// `repeats` is an array of objects, each with an entry for every name. A name gets the entry of the
// repeat with the middle value (the lower of two), with `samples`, and `low` and `high` for the 95%
// interval of the median. So does each of its `stages`, and each of a likwid group's `events`. What
// half of the repeats lack is missing.
json_t *counters_of_repeats(const json_t *repeats);
