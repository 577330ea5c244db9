#pragma once

#include "drivers/counters/backend.h"
#include "drivers/counters/core_pmu.h"

// perf_backend for generic and raw events, and otherwise that for named events or for energy.
const counter_backend *perf_backend_for(const char *name);

// The type and code with which an event is opened on this PMU.
counter_event perf_event_on(core_pmu pmu, counter_event event);

// As perf_backend's `attach`, but it counts the programs that the calling thread starts afterwards,
// and needs no `start` or `stop`.
void *perf_attach_to_children(const counter_event *event, failure *why);

// Fills in `why` for perf_event_open's errno. Returns false.
bool perf_explain(const counter_event *event, int error, failure *why);

// Reads an event that was opened with both total times. `seconds` are those in which it ran.
bool perf_read(int file, counter_reading *reading, double *seconds);
