// Samples the call stacks of a team's threads, between the marks.
#pragma once

#include "drivers/profile/marks.h"
#include "support/error.h"

#include <jansson.h>

typedef struct sampler sampler;

// Fails, with the remedy, where sampling is forbidden or the CPU lacks the event.
sampler *sampler_open(const char *event, int threads, failure *why);

step_marks *sampler_marks(sampler *s);

// Empties the threads' buffers. Call it between passes.
void sampler_collect(sampler *s);

// `event`, `period`, `samples`, `lost_samples`, `samples_by_thread`, `addresses` and `stacks`. A
// stack has `samples`, and `places`: indices into the addresses, from the outermost call on.
json_t *sampler_report(const sampler *s);

void sampler_close(sampler *s);
