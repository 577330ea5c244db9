// Counts the programs that this process starts from now on, each from its start to its end, with
// all its threads and children. Only perf events can follow a program that marks nothing.
#pragma once

#include <jansson.h>
#include <stdbool.h>

typedef struct child_counters child_counters;

// `names` are separated by commas, and `backend` may be NULL. A counter that cannot be had is
// reported as null, with the reason.
child_counters *child_counters_open(const char *names, const char *backend);

// An entry for each name (see support/counter_entry.h), once the programs have ended. Releases the
// counters.
json_t *child_counters_finish(child_counters *counters, long steps, double seconds, bool parallel);
