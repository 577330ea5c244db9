// The steps of results_arrange.
#pragma once

#include "harness/report/data/results.h"

// Names each record's machine, finds the axes and their levels, and places each record on them.
void axes_find(results *stored);

// A value of an axis or an option as text. NULL for null.
const char *value_text(pool *memory, const json_t *value);
