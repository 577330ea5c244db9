// The ceilings of a roofline, measured by likwid-bench, which needs no PMU.
#pragma once

#include <jansson.h>

// For a record's instruction set and threads, on the CPUs of its `placement`:
//
//     {"source": "likwid-bench", "reason": null, "isa": "avx2", "threads": 1,
//      "peak": {"flops_per_second": 3e10, "kernel": "peakflops_avx_fma", "bytes": 16000},
//      "l2": {"bytes_per_second": 6e10, "kernel": "load_avx", "bytes": 524000}, "l3": ...,
//      "memory": ...}
//
// A ceiling that could not be measured is null, and `reason` says why. `known` is an object that
// keeps what has been measured, so that each is measured once.
json_t *ceilings_for(json_t *known, const json_t *record);
