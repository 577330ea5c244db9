// The ceilings of a roofline, measured by likwid-bench, which needs no PMU.
#pragma once

#include <jansson.h>

// For a record's instruction set and threads, on the CPUs of its `placement`:
//
//     {"source": "likwid-bench", "reason": null, "isa": "avx2", "threads": 1,
//      "peak": {"flops_per_second": 3e10, "low": 2.9e10, "high": 3.1e10, "samples": [...],
//               "kernel": "peakflops_avx_fma", "bytes": 16000},
//      "l1": {"bytes_per_second": 2e11, ...}, "l2": ..., "l3": null, "memory": ...,
//      "reasons": {"l3": "the machine reports no L3 cache"}}
//
// Each is the median of the record's `counter_repeats` runs, but of 3 to 16. One that is null has
// its reason, and `reason` is likwid-bench's if that failed. `known` is an object that keeps what
// has been measured, so that each is measured once.
json_t *ceilings_for(json_t *known, const json_t *record);
