// Counting by likwid-perfctr: one run of the driver for each group.
#pragma once

#include "harness/counters/counted_run.h"

// What likwid can do on this machine. It starts as {0}, and is filled in when first needed.
typedef struct {
    bool probed;
    string_list groups; // empty if it cannot count
    failure why;
} likwid_probe;

// Lists the groups, and tries one: likwid lists them even where it cannot reach a counter.
bool likwid_works(likwid_probe *probe);

// Counts those of `names` that `counters` lacks, on the CPUs of the record's `placement`.
void likwid_count(likwid_probe *probe, const counted_case *timed, const json_t *record,
                  const string_list *names, json_t *counters);

// Runs one group, and gives its tables (see likwid_csv.h), with `steps` added, and as `empty`
// the tables of a region that holds only its markers.
json_t *likwid_run_group(const counted_case *timed, const json_t *cpus, const char *group,
                         failure *why);
