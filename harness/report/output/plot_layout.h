// Where the parts of a plot go, in units of 1/96 inch. gnuplot only guesses the width of text, and
// differently for each format, so margins are fixed here and all three formats agree.
#pragma once

#include "harness/report/output/plot_range.h"

enum { TITLE_LINE = 20, TEXT_LINE = 17, PLOT_EDGE = 12, BELOW_AXIS = 56 };

typedef struct {
    plot_range x, y;
    text_list title, subtitle; // wrapped
    double width, height;
    double left, right, top, bottom; // margins round the axes
    size_t key_rows;
    size_t bars_in_row;
} plot_layout;

plot_layout plot_lay_out(const plot *of);

bool series_in_key(const plot_series *series);
