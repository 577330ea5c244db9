// What a folder's earlier records mean for a new run.
#pragma once

#include "harness/run/plan.h"

// Refuses if any record came from other binaries, scenes, launchers or CPUs than the plan's.
bool resume_check(const plan *p, json_t *records, const char *folder, failure *error);

// Whether the case has yet to be measured. With `retry`, so has one that did not end as ok.
bool resume_needs(const bench_case *c, const json_t *records, bool retry);

// How many of the records are of cases that the plan does not have.
int resume_count_strangers(const plan *p, json_t *records);
