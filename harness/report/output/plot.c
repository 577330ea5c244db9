#include "harness/report/output/plot.h"

#include "harness/report/output/escape.h"

#include <math.h>

plot_series *plot_add_series(plot *into, const char *title, series_style style, int style_index) {
    plot_series *series = pool_take(into->memory, 1, sizeof *series);
    *series =
        (plot_series){.title = title, .style = style, .colour = style_index, .marker = style_index};
    APPEND(into->memory, into->series, series);
    return series;
}

void plot_add_point(plot *into, plot_series *series, double x, estimate y) {
    plot_add_labelled_point(into, series, estimate_bare(x), y, NULL);
}

void plot_add_labelled_point(plot *into, plot_series *series, estimate x, estimate y,
                             const char *label) {
    bool ends = estimate_has_interval(x);
    if (isfinite(x.value) && isfinite(y.value)) {
        APPEND(into->memory, series->points,
               (plot_point){x.value, y, ends ? x.low : x.value, ends ? x.high : x.value, label});
    }
}

bool series_has_x_intervals(const plot_series *series) {
    bool any = false;
    for (size_t i = 0; i < series->points.count; i++) {
        any |= series->points.at[i].x_low < series->points.at[i].x_high;
    }
    return any;
}

double plot_add_row(plot *into, const char *label) {
    APPEND(into->memory, into->rows, label);
    return (double)into->rows.count - 1;
}

void plot_add_reference(plot *into, plot_reference line) {
    APPEND(into->memory, into->references, line);
}

static void write_point(FILE *out, const plot *from, plot_point point, double start, bool x_ends) {
    // gnuplot drops a point with a missing end, so one without an interval has ends at its value.
    bool ends = estimate_has_interval(point.y);
    fprintf(out, "%.15g\t%.7g\t%.7g\t%.7g", point.x, point.y.value,
            ends ? point.y.low : point.y.value, ends ? point.y.high : point.y.value);
    if (from->form == PLOT_STACKED) {
        fprintf(out, "\t%.7g", start);
    }
    if (x_ends) {
        fprintf(out, "\t%.7g\t%.7g", point.x_low, point.x_high);
    }
    if (point.label) {
        fprintf(out, "\t# %s", plain_text(from->memory, point.label));
    }
    if (from->form != PLOT_LINES) {
        fprintf(out, "\t# %s", plain_text(from->memory, from->rows.at[(size_t)point.x]));
    }
    putc('\n', out);
}

void plot_write_data(FILE *out, const plot *from) {
    fprintf(out, "# Columns: %s; %s; the low and the high end of its 95%% interval%s.\n",
            from->form == PLOT_LINES ? plain_text(from->memory, from->x.title) : "Row",
            plain_text(from->memory, from->y.title),
            from->form == PLOT_STACKED ? "; where the bar starts" : "");
    fputs("# Times are in seconds, and shares are fractions. Ends that equal the value stand for\n"
          "# no interval. One block for each series.\n",
          out);
    double *stacked = pool_take(from->memory, from->rows.count + 1, sizeof *stacked);
    for (size_t s = 0; s < from->series.count; s++) {
        const plot_series *series = from->series.at[s];
        if (series->points.count) {
            fprintf(out, "# %s\n", plain_text(from->memory, series->title ? series->title : ""));
        }
        bool x_ends = series_has_x_intervals(series);
        fputs(x_ends ? "# Two more columns: the ends of the interval of the first.\n" : "", out);
        for (size_t i = 0; i < series->points.count; i++) {
            plot_point point = series->points.at[i];
            double *start = &stacked[from->form == PLOT_STACKED ? (size_t)point.x : 0];
            write_point(out, from, point, *start, x_ends);
            *start += point.y.value;
        }
        fputs(series->points.count ? "\n\n" : "", out);
    }
}
