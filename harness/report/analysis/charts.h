// Plots of any quantity: along a numeric axis, or side by side. These choose the series, the
// styles, the labels and the published values; an analysis adds what is its own.
#pragma once

#include "harness/report/analysis/quantities.h"
#include "harness/report/analysis/section.h"

// The lines of one plot. Each holds records that differ only along the swept axis, in its order.
typedef struct {
    size_t along;
    axis_set swept;  // that axis, and those that follow it
    axis_set series; // what tells the lines apart
    group_list lines;
    selection records;
} sweep;

typedef LIST(sweep) sweep_list;

// Every sweep of the records along a numeric axis, the most telling first. Lines have two values
// or more.
sweep_list sweeps_along(const study *of, selection records, size_t along);

// Bodies for the size, threads times ranks for those two, and otherwise the axis's value.
double sweep_place(const study *of, const sweep *in, const record *one);

// The first series are the sweep's lines, in order.
plot *chart_sweep(section *into, const char *kind, const char *title, const sweep *lines,
                  const quantity *what);

// One bar for each record, in order, named by what tells it from the others.
plot *chart_bars(section *into, const char *kind, const char *title, selection records,
                 const quantity *what);

// The records that share a problem, workers and platform, and differ in variants or their options.
// Each group has its fastest first, and the most telling group comes first.
group_list rival_groups(const study *of, selection records);

// Whether an earlier group has the same scene, shape and machine, so that this one adds little.
bool repeats_earlier(group_list groups, size_t index);

// Against the size if the study varies it, and otherwise side by side.
void chart_quantity(section *into, const char *kind, const char *title, const quantity *what);
