// The probes of a whole run, as a map from each column of probes.csv to its list of values. `time`
// ascends from 0 at the first row, which is after the scene has settled. An empty cell is null.
#pragma once

#include "support/json.h"

json_t *probes_read(const char *path, failure *error);

// Interpolated linearly between two rows. NaN outside the run, or where a cell is empty.
double probe_at(const json_t *probes, const char *name, double time);

// Whether the column has any value.
bool probe_is_given(const json_t *probes, const char *name);

// A copy with at most so many rows, evenly spaced from the first to the last.
json_t *probes_thinned(json_t *probes, size_t most_rows);
