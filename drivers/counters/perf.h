#pragma once

#include "drivers/counters/backend.h"
#include "drivers/counters/core_pmu.h"

// The type and code with which an event is opened on this PMU.
counter_event perf_event_on(core_pmu pmu, counter_event event);

// As perf_backend's `attach`, but it counts the programs that the calling thread starts afterwards,
// and needs no `start` or `stop`.
void *perf_attach_to_children(const counter_event *event, failure *why);
