// The limits on the processes of a study.
#pragma once

#include "harness/run/campaign.h"

// Of all the processes of a case, in seconds.
double time_limit(const effort *e);

// Of each of so many jobs that run at once, in resident bytes.
size_t memory_limit(const effort *e, const json_t *machine, long jobs);
