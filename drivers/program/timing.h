// The time of one run of a user's program: what it prints, or else that of the whole process.
#pragma once

#include "support/error.h"

#include <jansson.h>

// Adds `samples`, `process_seconds`, `peak_memory_bytes` and any warnings to the record. `pattern`
// may be NULL.
bool time_program(const char *const *words, const char *pattern, long steps, json_t *record,
                  failure *error);
