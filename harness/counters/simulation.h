// Counts simulated by valgrind's callgrind, with caches the size of the machine's.
#pragma once

#include "harness/counters/counted_run.h"

// Simulates those of `names` that `counters` lacks. Each entry is marked `simulated`, and has the
// `build` that ran: valgrind has no AVX-512, so the avx2 or scalar build stands in for that one.
void simulation_count(const counted_case *timed, const json_t *record, const string_list *names,
                      json_t *counters);
