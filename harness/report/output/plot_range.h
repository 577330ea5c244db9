// The range, the multiple and the tics of a plot's axes.
#pragma once

#include "harness/report/output/plot.h"

typedef struct {
    bool logarithmic;
    unit_scale scale;
    double low, high; // in the shown multiple, as are the tics
    LIST(double) tics;
    text_list tic_labels;
    const char *title; // with the unit
} plot_range;

plot_range plot_range_x(const plot *of);
plot_range plot_range_y(const plot *of);
