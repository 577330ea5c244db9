// Switches a user's own `perf record` or `perf stat` on for the measured steps, and off after them,
// through the two named pipes of its --control.
#pragma once

#include "drivers/profile/marks.h"
#include "support/error.h"

typedef struct {
    step_marks marks;
    int commands, answers;
    bool broken; // perf did not answer
} perf_control;

// `pipes` is as for perf: fifo:COMMANDS,ANSWERS.
bool perf_control_open(perf_control *control, const char *pipes, failure *error);

// Fails if perf stopped answering on the way.
bool perf_control_close(perf_control *control, failure *error);
