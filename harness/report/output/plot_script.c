// Writes a plot as a gnuplot script that needs only its data file.

#include "harness/report/output/escape.h"
#include "harness/report/output/plot_layout.h"
#include "harness/report/output/templates.h"

#include <float.h>
#include <math.h>

// Of a row's height, the share that its bars fill.
#define BAR_SHARE 0.72

static void write_heading(FILE *out, const plot_layout *layout) {
    double down = PLOT_EDGE;
    for (size_t i = 0; i < layout->title.count + layout->subtitle.count; i++) {
        bool title = i < layout->title.count;
        double line = title ? TITLE_LINE : TEXT_LINE;
        fputs("set label ", out);
        write_gnuplot(out,
                      title ? layout->title.at[i] : layout->subtitle.at[i - layout->title.count]);
        fprintf(out, " at screen %.4f, %.4f left noenhanced %s\n", PLOT_EDGE / layout->width,
                1 - (down + line / 2) / layout->height,
                title ? "font typeface.',15' textcolor rgb ink" : "textcolor rgb faint");
        down += line;
    }
}

static void write_frame(FILE *out, const plot_layout *layout) {
    fprintf(out, "set lmargin at screen %.4f\n", layout->left / layout->width);
    fprintf(out, "set rmargin at screen %.4f\n", 1 - layout->right / layout->width);
    fprintf(out, "set tmargin at screen %.4f\n", 1 - layout->top / layout->height);
    fprintf(out, "set bmargin at screen %.4f\n", layout->bottom / layout->height);
    if (layout->key_rows) {
        fprintf(out, "set key at screen 0.5, %.4f center top vertical maxrows %zu\n",
                (layout->bottom - BELOW_AXIS) / layout->height, layout->key_rows);
    } else {
        fputs("unset key\n", out);
    }
}

static void write_tics(FILE *out, char name, text_list labels, const double *places) {
    fprintf(out, "set %ctics (", name);
    for (size_t i = 0; i < labels.count; i++) {
        fputs(i ? ", " : "", out);
        write_gnuplot_tic(out, labels.at[i]);
        fprintf(out, " %.15g", places ? places[i] : (double)i);
    }
    fputs(")\n", out);
}

static void write_axis(FILE *out, char name, const plot_range *range, const plot_layout *layout) {
    if (range->logarithmic) {
        fprintf(out, "set logscale %c\n", name);
    }
    // Options may differ in their last digits only, and gnuplot refuses a range whose ends are
    // equal.
    int digits = range->high - range->low < 1e-3 * fabs(range->high) ? DBL_DECIMAL_DIG : 6;
    fprintf(out, "set %crange [%.*g:%.*g]\n", name, digits, range->low, digits, range->high);
    write_tics(out, name, range->tic_labels, range->tics.at);
    fputs("set label ", out);
    write_gnuplot(out, range->title);
    if (name == 'x') {
        fprintf(out, " at graph 0.5, screen %.4f",
                (layout->bottom - BELOW_AXIS + TEXT_LINE) / layout->height);
    } else {
        fprintf(out, " at screen %.4f, graph 0.5 rotate by 90", (PLOT_EDGE + 6) / layout->width);
    }
    fputs(" center noenhanced textcolor rgb ink\n", out);
}

// The label of an upright line stands on the side that has more room.
static bool in_right_half(const plot_range *range, double place) {
    return range->logarithmic ? place * place > range->low * range->high
                              : 2 * place > range->low + range->high;
}

static void write_reference(FILE *out, plot_reference line, bool upright, const plot_range *range,
                            size_t n) {
    double place = line.value * range->scale.factor;
    if (upright) {
        fprintf(out, "set arrow from first %.7g, graph 0 to first %.7g, graph 1", place, place);
    } else {
        fprintf(out, "set arrow from graph 0, first %.7g to graph 1, first %.7g", place, place);
    }
    fputs(" nohead back dashtype 3 linecolor rgb faint\n", out);
    if (!line.label) {
        return;
    }
    fputs("set label ", out);
    write_gnuplot(out, line.label);
    if (upright) {
        fprintf(out, " at first %.7g, graph 1 %s, %.1f", place,
                in_right_half(range, place) ? "right offset -0.4" : "left offset 0.4",
                -0.4 - (double)(n % 3));
    } else {
        fprintf(out, " at graph 1, first %.7g right offset 0, 0.5", place);
    }
    fputs(" front noenhanced font typeface.',11' textcolor rgb faint\n", out);
}

static void write_references(FILE *out, const plot *from, const plot_layout *layout) {
    for (size_t i = 0; i < from->references.count; i++) {
        plot_reference line = from->references.at[i];
        const plot_range *range = line.at_x ? &layout->x : &layout->y;
        double place = line.value * range->scale.factor;
        if (place > range->low && place < range->high) {
            write_reference(out, line, line.at_x || from->form != PLOT_LINES, range, i);
        }
    }
}

static void write_title(FILE *out, const plot_series *series) {
    fputs(series->title ? " title " : " notitle", out);
    if (series->title) {
        write_gnuplot(out, series->title);
    }
}

static void write_marker(FILE *out, const plot_series *series, double size) {
    fprintf(out, " pointtype %smarker(%d) pointsize %g * marker_size(%d) linecolor rgb colour(%d)",
            series->style == SERIES_PUBLISHED ? "open_" : "", series->marker, size, series->marker,
            series->colour);
}

static void write_line(FILE *out, const plot_series *series, size_t block) {
    if (series_has_x_intervals(series)) {
        fprintf(out,
                "data index %zu using (x($1)):(y($2)):(x($5)):(x($6)) with xerrorbars pointtype -1"
                " linecolor rgb colour(%d) notitle, \\\n     ",
                block, series->colour);
    }
    if (series->style == SERIES_MEASURED || series->style == SERIES_POINTS) {
        fprintf(out,
                "data index %zu using (x($1)):(y($2)):(y($3)):(y($4)) with yerrorbars pointtype -1"
                " linecolor rgb colour(%d) notitle, \\\n     ",
                block, series->colour);
    }
    if (series->style == SERIES_BAND) {
        fprintf(out,
                "data index %zu using (x($1)):(y($3)):(y($4)) with filledcurves linecolor rgb"
                " colour(%d) fillstyle transparent solid 0.18 noborder notitle, \\\n     ",
                block, series->colour);
    }
    fprintf(out, "data index %zu using (x($1)):(y($2)) with ", block);
    if (series->style == SERIES_GUIDE) {
        fputs("lines dashtype 2 linewidth 1.1 linecolor rgb faint", out);
    } else if (series->style == SERIES_CURVE) {
        fprintf(out, "lines dashtype dash(%d) linewidth 1.7 linecolor rgb colour(%d)",
                series->marker, series->colour);
    } else if (series->style == SERIES_BAND) {
        fprintf(out, "lines linewidth 1.3 linecolor rgb colour(%d)", series->colour);
    } else if (series->style == SERIES_MODEL) {
        fprintf(out, "lines dashtype 3 linewidth 1.2 linecolor rgb colour(%d)", series->colour);
    } else {
        if (series->style == SERIES_MEASURED) {
            fprintf(out, "linespoints dashtype dash(%d) linewidth 1.7", series->marker);
        } else {
            fputs(series->style == SERIES_POINTS ? "points" : "linespoints dashtype 4", out);
        }
        write_marker(out, series, 1);
    }
    write_title(out, series);
}

// How far a series' bars lie from the middle of their rows.
static double bar_shift(const plot_layout *layout, size_t block) {
    double bars = (double)layout->bars_in_row;
    return bars > 1 ? ((double)block - (bars - 1) / 2) * BAR_SHARE / bars : 0;
}

static void write_row_errors(FILE *out, size_t block, const char *row, const char *colour,
                             double width) {
    fprintf(out,
            "data index %zu using ($3<$4 ? y($2) : NaN):(%s):(y($3)):(y($4)) with xerrorbars"
            " pointtype -1 linewidth %g linecolor rgb %s notitle",
            block, row, width, colour);
}

static void write_bars(FILE *out, const plot *from, const plot_layout *layout,
                       const plot_series *series, size_t block) {
    const char *row = pool_text(from->memory, "$1%+.4f", bar_shift(layout, block));
    const char *colour = pool_text(from->memory, "colour(%d)", series->colour);
    if (layout->y.logarithmic) {
        write_row_errors(out, block, row, colour, 1);
        fprintf(out, ", \\\n     data index %zu using (y($2)):(%s) with points", block, row);
        write_marker(out, series, 1.25);
        write_title(out, series);
        return;
    }
    if (series->title) {
        colour = pool_text(from->memory, "shade(%d)", series->colour);
    }
    double half = 0.47 * BAR_SHARE / (double)layout->bars_in_row;
    bool empty = series->style == SERIES_PUBLISHED;
    fprintf(out,
            "data index %zu using (y($2)):(%s):%s:(%s-%.4f):(%s+%.4f) with boxxyerror"
            " linecolor rgb %s fillstyle %s border rgb %s",
            block, row, from->form == PLOT_STACKED ? "(y($5)):(y($5+$2))" : "(0):(y($2))", row,
            half, row, half, colour, empty ? "empty" : "solid 1", empty ? colour : "'white'");
    write_title(out, series);
    if (from->form == PLOT_BARS) {
        fputs(", \\\n     ", out);
        write_row_errors(out, block, row, "'white'", 2.4); // a rim, to show on dark bars
        fputs(", \\\n     ", out);
        write_row_errors(out, block, row, "ink", 1);
    }
}

// Where a value's label begins: at the end of its bar, or beyond a line that would cross it out.
static double label_start(const plot *from, const plot_layout *layout, double end) {
    enum { LABEL_WIDTH = 56 };
    const plot_range *range = &layout->y;
    double share = LABEL_WIDTH / (layout->width - layout->left - layout->right);
    double reach = range->logarithmic ? end * pow(range->high / range->low, share)
                                      : end + share * (range->high - range->low);
    for (size_t i = 0; i < from->references.count; i++) {
        double place = from->references.at[i].value * range->scale.factor;
        end = place > end && place < reach ? place : end;
    }
    return fmin(end, range->high);
}

static void write_value(FILE *out, const plot *from, const plot_layout *layout, double row,
                        estimate value) {
    double end = fmax(fmax(value.value, value.high), 0) * layout->y.scale.factor;
    fputs("set label ", out);
    write_gnuplot(out, value_in(from->memory, value.value, from->y.in));
    fprintf(out, " at %.6g, %.4f left offset 1, 0 front font typeface.',11' textcolor rgb ink\n",
            label_start(from, layout, end), row);
}

// After each bar its value, or after each stack its total.
static void write_values(FILE *out, const plot *from, const plot_layout *layout) {
    double *totals = pool_take(from->memory, from->rows.count, sizeof *totals);
    size_t block = 0;
    for (size_t s = 0; s < from->series.count; s++) {
        const plot_series *series = from->series.at[s];
        for (size_t i = 0; i < series->points.count; i++) {
            plot_point point = series->points.at[i];
            totals[(size_t)point.x] += point.y.value;
            if (from->form == PLOT_BARS) {
                write_value(out, from, layout, point.x + bar_shift(layout, block), point.y);
            }
        }
        block += series->points.count > 0;
    }
    for (size_t row = 0; from->form == PLOT_STACKED && row < from->rows.count; row++) {
        if (from->y.in != UNIT_SHARE) {
            write_value(out, from, layout, (double)row, estimate_bare(totals[row]));
        }
    }
}

static void write_point_labels(FILE *out, const plot_series *series) {
    for (size_t i = 0; i < series->points.count; i++) {
        plot_point point = series->points.at[i];
        if (point.label) {
            fputs("set label ", out);
            write_gnuplot(out, point.label);
            fprintf(out,
                    " at x(%.7g), y(%.7g) left offset 0.6, 0.55 front noenhanced"
                    " font typeface.',11' textcolor rgb colour(%d)\n",
                    point.x, point.y.value, series->colour);
        }
    }
}

void plot_write_script(FILE *out, const plot *from) {
    plot_layout layout = plot_lay_out(from);
    fprintf(out, "# Draws %s.svg, .pdf and .png. In this folder: gnuplot %s.gp\nreset\n",
            from->name, from->name);
    fprintf(out, "name = '%s'\ndata = '%s.dat'\nwidth = %.0f\nheight = %.0f\n\n%s\n# Figure.\n",
            from->name, from->name, layout.width, layout.height,
            embedded_text(report_templates, "style"));
    write_heading(out, &layout);
    write_frame(out, &layout);
    fprintf(out, "y(value) = value * %.9g\n", layout.y.scale.factor);
    if (from->form == PLOT_LINES) {
        fprintf(out, "x(value) = value * %.9g\n", layout.x.scale.factor);
        write_axis(out, 'x', &layout.x, &layout);
        write_axis(out, 'y', &layout.y, &layout);
    } else {
        write_axis(out, 'x', &layout.y, &layout);
        fprintf(out, "set yrange [%.1f:-0.6]\nset ytics scale 0\nset grid xtics %sytics\n",
                (double)from->rows.count - 0.4, layout.y.logarithmic ? "" : "no");
        write_tics(out, 'y', from->rows, NULL);
        write_values(out, from, &layout);
    }
    write_references(out, from, &layout);
    for (size_t s = 0; s < from->series.count; s++) {
        write_point_labels(out, from->series.at[s]);
    }

    size_t block = 0;
    for (size_t s = 0; s < from->series.count; s++) {
        const plot_series *series = from->series.at[s];
        if (!series->points.count) {
            continue;
        }
        fputs(block ? ", \\\n     " : "plot ", out);
        if (from->form == PLOT_LINES) {
            write_line(out, series, block++);
        } else {
            write_bars(out, from, &layout, series, block++);
        }
    }
    fprintf(out, "\n\n%s", embedded_text(report_templates, "formats"));
}
