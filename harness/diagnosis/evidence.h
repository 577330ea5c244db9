// A case's use of memory and its critical path, from one more process of its driver.
#pragma once

#include "harness/counters/counted_run.h"
#include "support/document.h"

enum { USUAL_MODEL_THREADS = 64, MOST_MODEL_THREADS = 256 };

// Ends with NULL.
extern const char *const evidence_keys[];

// Reads the keys `diagnose` and `model_threads` from a map, on top of what `model_threads` holds.
// 0 stands for no evidence.
bool evidence_request_read(const node *map, long *model_threads, failure *error);

// Whether a stored record has what is asked for.
bool evidence_request_is_met(long model_threads, const json_t *record);

// Adds `memory_use` and `critical_path` to the record. One that cannot be had has only a `reason`.
void evidence_gather(const counted_case *timed, long model_threads, json_t *record);
