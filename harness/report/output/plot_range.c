#include "harness/report/output/plot_range.h"

#include <math.h>

// Beyond this ratio, the small values of a linear axis cannot be told apart.
#define WIDEST_LINEAR 25.0

// An interval from two or three samples can be enormous. It runs off the plot, not to flatten it.
#define LONGEST_ERROR_BAR 1.6

typedef struct {
    double least, most;     // of the values
    double lowest, highest; // with their error bars
} extent;

static const extent no_extent = {INFINITY, -INFINITY, INFINITY, -INFINITY};

static void include(extent *span, estimate of) {
    span->least = fmin(span->least, of.value);
    span->most = fmax(span->most, of.value);
    bool bar = estimate_has_interval(of) && of.value > 0;
    span->lowest = fmin(span->lowest, bar ? fmax(of.low, of.value / LONGEST_ERROR_BAR) : of.value);
    span->highest =
        fmax(span->highest, bar ? fmin(of.high, of.value * LONGEST_ERROR_BAR) : of.value);
}

static void add_tic(pool *memory, plot_range *range, double value) {
    if (value < range->low || value > range->high) {
        return;
    }
    double rounded = fabs(value) >= 100 && fabs(value - round(value)) < 1e-6 ? round(value) : value;
    const char *label = pool_text(memory, "%.6g", value);
    if (fabs(value) >= 1e6 && range->logarithmic) {
        label = pool_text(memory, "%.3g %s", value * scale_for(UNIT_AMOUNT, value).factor,
                          scale_for(UNIT_AMOUNT, value).symbol);
    } else if (fabs(value) >= 1000 && rounded == round(rounded)) {
        label = value_in(memory, rounded, UNIT_EXACT);
    }
    APPEND(memory, range->tics, value);
    APPEND(memory, range->tic_labels, label);
}

static void linear_tics(pool *memory, plot_range *range) {
    double rough = (range->high - range->low) / 6.5;
    double step = pow(10, floor(log10(rough)));
    step *= rough <= step ? 1 : rough <= 2 * step ? 2 : rough <= 5 * step ? 5 : 10;

    for (long i = lround(range->low / step); (double)i * step <= range->high; i++) {
        add_tic(memory, range, (double)i * step);
    }
}

static void logarithmic_tics(pool *memory, plot_range *range) {
    double decades = log10(range->high / range->low);
    if (decades < 0.75) {
        linear_tics(memory, range);
        return;
    }
    int stride = (int)ceil(decades / 8);
    for (int power = (int)floor(log10(range->low)); power <= log10(range->high); power += stride) {
        add_tic(memory, range, pow(10, power));
        if (decades < 2.6) {
            add_tic(memory, range, 2 * pow(10, power));
            add_tic(memory, range, 5 * pow(10, power));
        }
    }
}

// Tics at the measured counts of threads or corners, as far as their labels have room.
static void tics_at_points(const plot *of, plot_range *range) {
    enum { MOST_TICS = 15 };
    double next = range->low;
    while (next <= range->high) {
        double found = INFINITY;
        for (size_t s = 0; s < of->series.count; s++) {
            for (size_t i = 0; i < of->series.at[s]->points.count; i++) {
                double x = of->series.at[s]->points.at[i].x;
                if (x >= next && of->series.at[s]->style < SERIES_MODEL) {
                    found = fmin(found, x);
                }
            }
        }
        size_t before = range->tics.count;
        add_tic(of->memory, range, found);
        // A rounded label might be the same for two values.
        if (range->tics.count > before && range->high - range->low < 1e-3 * fabs(found)) {
            range->tic_labels.at[before] = value_in(of->memory, found, UNIT_EXACT);
        }
        next = range->logarithmic ? found * pow(range->high / range->low, 1.0 / MOST_TICS)
                                  : found + (range->high - range->low) / MOST_TICS;
        next = fmax(next, nextafter(found, INFINITY));
    }
}

static const char *title_with_unit(pool *memory, const plot_axis *along, unit_scale scale) {
    if (!*scale.symbol || along->in == UNIT_RATIO) {
        return along->title;
    }
    if (along->in != UNIT_AMOUNT) {
        return pool_text(memory, "%s (%s)", along->title, scale.symbol);
    }
    static const char *const words[] = {"thousands", "millions", "billions", "trillions"};
    return pool_text(memory, "%s (%s)", along->title, words[lround(-log10(scale.factor) / 3) - 1]);
}

static plot_range range_of(pool *memory, const plot_axis *along, extent span) {
    if (span.least > span.most) {
        include(&span, estimate_bare(1));
    }
    bool wide = span.most > WIDEST_LINEAR * span.least;
    plot_range range = {.logarithmic = span.least > 0 && (along->scale == SCALE_LOG ||
                                                          (along->scale == SCALE_AUTO && wide))};
    range.scale = scale_for(along->in, range.logarithmic ? fmax(3 * span.least, span.most / 1e4)
                                                         : span.most / 2);
    range.title = title_with_unit(memory, along, range.scale);
    double low = span.lowest * range.scale.factor;
    double high = span.highest * range.scale.factor;
    if (range.logarithmic) {
        double margin = fmax(pow(high / low, 0.045), 1.05);
        range.low = low / margin;
        range.high = high * margin;
    } else if (along->scale == SCALE_TIGHT && high > low) {
        range.low = low - 0.05 * (high - low);
        range.high = high + 0.05 * (high - low);
    } else {
        double margin = 0.05 * (fmax(high, 0) - fmin(low, 0));
        range.low = low < 0 ? low - margin : 0;
        range.high = margin > 0 ? fmax(high, 0) + margin : 1;
    }
    return range;
}

plot_range plot_range_x(const plot *of) {
    extent span = no_extent;

    for (size_t s = 0; s < of->series.count; s++) {
        for (size_t i = 0; i < of->series.at[s]->points.count; i++) {
            plot_point point = of->series.at[s]->points.at[i];
            include(&span, (estimate){point.x, point.x_low, point.x_high});
        }
    }
    plot_range range = range_of(of->memory, &of->x, span);
    if (of->x.in == UNIT_EXACT && !range.logarithmic && span.most > span.least) {
        range.low = span.least - 0.045 * (span.most - span.least);
        range.high = span.most + 0.045 * (span.most - span.least);
    }
    if (of->x.in == UNIT_EXACT) {
        tics_at_points(of, &range);
    } else if (range.logarithmic) {
        logarithmic_tics(of->memory, &range);
    } else {
        linear_tics(of->memory, &range);
    }
    return range;
}

plot_range plot_range_y(const plot *of) {
    extent span = no_extent;
    double *stacked = pool_take(of->memory, of->rows.count, sizeof *stacked);
    for (size_t s = 0; s < of->series.count; s++) {
        for (size_t i = 0; i < of->series.at[s]->points.count; i++) {
            plot_point point = of->series.at[s]->points.at[i];
            if (of->form == PLOT_STACKED) {
                point.y = estimate_bare(stacked[(size_t)point.x] += point.y.value);
            }
            if (of->series.at[s]->style != SERIES_MODEL) {
                include(&span, point.y);
            }
        }
    }
    for (size_t i = 0; i < of->references.count; i++) {
        if (!of->references.at[i].at_x) {
            include(&span, estimate_bare(of->references.at[i].value));
        }
    }
    plot_range range = range_of(of->memory, &of->y, span);
    if (range.logarithmic) {
        logarithmic_tics(of->memory, &range);
    } else {
        linear_tics(of->memory, &range);
    }
    return range;
}
