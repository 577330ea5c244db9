// `measure: run`: takes a case through its scene's whole duration with the driver's `simulate`.
//
// On the CPU the run goes in segments, each a process that resumes from the snapshot of the one
// before. The seconds so far are saved beside the snapshot, so a run that was interrupted still
// gets the time of all its steps.
#pragma once

#include "harness/run/measure.h"

// The answer is in the form of a driver's measurement, with any status. `round` counts from 0, and
// `seconds` gets the wall time that this call spent in processes.
json_t *whole_run_take(const bench_case *c, long round, const process_request *limits,
                       const group_watcher *watcher, double *seconds);

// Removes what the case's rounds would resume from. Their probes and final states stay.
void whole_run_forget(const bench_case *c, const char *out);
