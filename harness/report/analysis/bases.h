// What each speedup is taken against.
#pragma once

#include "harness/report/data/selection.h"

// Sets `base` in each timed record of a study that sweeps threads or ranks. It is the same case in
// the -serial twin of its build; failing that, the same case with the fewest workers.
void find_bases(const study *of);

// Copies of the records whose size grows with their threads or ranks. Each has the size level and
// the base of the first of its line, so that a sweep joins them and speedup is the scaled one.
selection weak_scaling_records(const study *of, size_t along);

// "the serial build", "1 thread".
const char *base_text(const study *of, const record *one);
