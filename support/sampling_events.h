// The events that a profile can be taken on.
#pragma once

#include "support/error.h"

#include <stdint.h>

// The mean count between two samples, or 0 if this is no such event.
uint64_t sampling_period(const char *event);

// Also takes "auto", which is cycles, or without a PMU task-clock.
bool sampling_check_event(const char *flag, const char *event, failure *error);
