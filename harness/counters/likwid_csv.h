// The CSV that `likwid-perfctr -m -o FILE.csv` writes, in versions 4 and 5.
#pragma once

#include "support/error.h"

#include <jansson.h>

// One group's tables for a region, with a value for each of `cpus` (an array of their numbers):
//
//     {"cpu_type": "AMD K19 (Zen3) architecture", "seconds": [0.1, 0.1], "calls": [20, 20],
//      "events": {"RETIRED_INSTRUCTIONS": [9, 8]}, "metrics": {"CPI": [1, null]}}
//
// What likwid wrote as `-` or `nan` is null. An event that several units count is summed.
json_t *likwid_csv_read(const char *text, const char *region, const json_t *cpus, failure *why);
