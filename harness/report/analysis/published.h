// A study's published values, beside ours.
#pragma once

#include "harness/report/analysis/charts.h"

// Whether the study has a published value of this quantity.
bool published_has(const study *of, const quantity *what);

// Each adds the values of the quantity that fit the plot's records, marked as published.
void published_lines(const section *in, plot *into, const sweep *lines, const quantity *what);
void published_bars(const section *in, plot *into, selection records, const quantity *what);
