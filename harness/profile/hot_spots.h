// The hot functions and source lines, as files for scripts and as tables for people.
#pragma once

#include "harness/profile/samples.h"
#include "harness/report/output/table.h"

void write_functions_csv(FILE *out, const sample_sums *sums);
void write_inlined_csv(FILE *out, const sample_sums *sums);
void write_lines_csv(FILE *out, const sample_sums *sums);

// Each has the hottest, up to `most`.
table *hot_functions(const sample_sums *sums, size_t most);
table *hot_inlined(const sample_sums *sums, size_t most);
table *hot_lines(const sample_sums *sums, size_t most);
json_t *hot_functions_json(const sample_sums *sums, size_t most);
