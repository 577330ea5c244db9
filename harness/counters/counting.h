// A case's counters. They come from processes of their own, after the timed ones.
#pragma once

#include "harness/counters/counted_run.h"
#include "harness/counters/likwid.h"
#include "harness/counters/request.h"

// What is found out once in a run. It starts as {0}.
typedef struct {
    likwid_probe likwid;
    json_t *ceilings;
} counter_tools;

// Sets `counters`, `derived`, `working_set_bytes` and `ceilings` in a record that is otherwise
// complete. Each name is tried with PAPI and perf, then likwid, then simulation if that is allowed.
// `timed` is not used unless the record's status is `ok`.
void counting_fill(counter_tools *tools, const counter_request *request, const counted_case *timed,
                   json_t *record);

// The counting alone: an entry for each name, of which there must be at least one.
json_t *counting_run(counter_tools *tools, const counter_request *request,
                     const counted_case *timed, const json_t *record);

void counter_tools_free(counter_tools *tools);
