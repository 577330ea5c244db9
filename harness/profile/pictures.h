// A profile's two pictures, each one <svg> element.
#pragma once

#include "harness/profile/samples.h"

#include <stdio.h>

// It is also a whole file. Without samples it says `reason`.
void write_flame_graph(FILE *out, const sample_sums *sums, const char *reason);

// From a driver's trace.json, with a legend, for a page. A long one is cut short.
void write_timeline(FILE *out, pool *memory, const json_t *trace);
