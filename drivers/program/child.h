// Runs a user's program once, under the clock. Unlike support/process.h, this sees the very moment
// of its end, keeps only a line of its output at a time, and leaves it in the driver's process
// group, where the harness's limits reach it.
#pragma once

#include "support/error.h"

// Gets each line of standard output and standard error, without its line break.
typedef void (*line_reader)(const char *line, void *context);

typedef struct {
    double seconds;   // from its start to its end
    long peak_bytes;  // resident, of its largest process
    char ending[400]; // the last of its output
} child_result;

// Returns true if it exited with 0. `words` ends with NULL, and the first is looked up in PATH.
bool child_run(const char *const *words, line_reader reader, void *context, child_result *result,
               failure *error);
