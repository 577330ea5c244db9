// A plot is series of points, two axes and reference lines. Values are in SI units or fractions;
// the script chooses multiples, ranges and tics.
#pragma once

#include "harness/report/output/numbers.h"

#include <stdio.h>

typedef enum {
    PLOT_LINES,   // `y` against `x`
    PLOT_BARS,    // a point's `x` is its row, and its `y` the length of its bar
    PLOT_STACKED, // the same, with the bars of a row end to end
} plot_form;

typedef enum {
    SERIES_MEASURED,  // filled markers, joined, with error bars
    SERIES_POINTS,    // the same, not joined
    SERIES_CURVE,     // many points, as a line without markers
    SERIES_PUBLISHED, // open markers or empty bars
    SERIES_MODEL,     // a thin line in its colour, such as a fit
    SERIES_BAND,      // a line in its colour, with its interval shaded
    SERIES_GUIDE,     // a grey line, such as the ideal or a ceiling
} series_style;

// Looks are numbered from 0. Each of the first twelve has its own colour; later ones repeat the
// colours with other markers. Negative styles are greys, and kept for peers.
enum { DISTINCT_STYLES = 12 };

typedef struct {
    double x;
    estimate y;
    double x_low, x_high; // equal unless x has an interval
    const char *label;    // beside its marker; may be NULL
} plot_point;

typedef struct {
    const char *title; // NULL keeps it out of the key
    series_style style;
    int colour, marker; // styles; usually the same one
    LIST(plot_point) points;
} plot_series;

typedef enum { SCALE_LINEAR, SCALE_LOG, SCALE_AUTO, SCALE_TIGHT } axis_scale;

// A linear axis includes 0, unless it is SCALE_TIGHT. SCALE_AUTO turns logarithmic when the values
// span a wide range, and bars on a logarithmic axis become markers, since their length would mean
// nothing.
typedef struct {
    const char *title; // without the unit
    unit in;           // with UNIT_EXACT, x spans just the points and has its tics at them
    axis_scale scale;
} plot_axis;

// A straight line at one value of an axis.
typedef struct {
    bool at_x;
    double value;
    const char *label; // may be NULL
} plot_reference;

typedef struct {
    pool *memory;
    const char *name; // of its files
    const char *title, *subtitle;
    const char *caption; // for the page only
    size_t number;       // among the plots of its kind in its study, from 0
    bool minor;          // whether it only repeats another for a different setting
    plot_form form;
    plot_axis x, y;
    text_list rows; // from the top
    LIST(plot_series *) series;
    LIST(plot_reference) references;
} plot;

plot_series *plot_add_series(plot *into, const char *title, series_style style, int style_index);

// A point whose place is unknown is left out.
void plot_add_point(plot *into, plot_series *series, double x, estimate y);

// The same for PLOT_LINES, with a label or NULL, and an x that may have an interval.
void plot_add_labelled_point(plot *into, plot_series *series, estimate x, estimate y,
                             const char *label);

bool series_has_x_intervals(const plot_series *series);

// Returns the row, for a point's `x`.
double plot_add_row(plot *into, const char *label);

void plot_add_reference(plot *into, plot_reference line);

// NAME.dat, and NAME.gp, which draws NAME.svg, NAME.pdf and NAME.png from it.
void plot_write_data(FILE *out, const plot *from);
void plot_write_script(FILE *out, const plot *from);
