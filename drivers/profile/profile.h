// The passes of a process that is profiled. It reports no time.
#pragma once

#include "drivers/measure.h"

// Adds `profile` to the record, as docs/drivers.md describes it. Where samples cannot be had, that
// holds the reason, and this does not fail.
bool take_profile(subject *m, const request *r, json_t *record, failure *error);
