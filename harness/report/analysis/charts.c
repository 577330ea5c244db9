#include "harness/report/analysis/charts.h"

#include "harness/report/analysis/published.h"

#include <math.h>

static selection joined(const study *of, group_list groups) {
    selection all = {0};
    for (size_t g = 0; g < groups.count; g++) {
        for (size_t i = 0; i < groups.at[g].count; i++) {
            APPEND(of->memory, all, groups.at[g].at[i]);
        }
    }
    return all;
}

// Rival variants share a plot. Without rivals, whatever else varies does, as far as it fits.
static axis_set series_axes(const study *of, axis_set varying, size_t line_count) {
    axis_set rivals = axes_common(of, varying, axes_with_role(of, ROLE_VARIANT | ROLE_TUNING));
    if (!axes_empty(of, rivals)) {
        return rivals;
    }
    for (size_t i = 0; line_count > DISTINCT_STYLES && i < of->axis_count; i++) {
        if (varying[i]) {
            return axes_plus(of, NULL, i);
        }
    }
    return varying;
}

static group_list lines_along(const study *of, selection records, size_t along, axis_set swept) {
    selection placed = {0};
    for (size_t i = 0; i < records.count; i++) {
        if (!isnan(level_at(of, records.at[i], along).number)) {
            APPEND(of->memory, placed, records.at[i]);
        }
    }
    group_list groups = group_by(of, placed, axes_except(of, swept));
    group_list lines = {0};
    for (size_t g = 0; g < groups.count; g++) {
        if (groups.at[g].count > 1 && level_count(of, groups.at[g], along) > 1) {
            APPEND(of->memory, lines,
                   joined(of, group_by(of, groups.at[g], axes_plus(of, NULL, along))));
        }
    }
    return lines;
}

sweep_list sweeps_along(const study *of, selection records, size_t along) {
    sweep_list sweeps = {0};
    if (level_count(of, records, along) < 2) {
        return sweeps;
    }
    unsigned followers = ROLE_VARIANT | (of->axes[along].role == ROLE_PROBLEM ? ROLE_SIZE : 0);
    axis_set swept = axes_following(of, axes_plus(of, NULL, along), followers);
    // One rank without MPI has no decomposition, and begins the line of the only one there is.
    for (size_t i = AXIS_DECOMPOSITION; along == AXIS_RANKS && i <= AXIS_EXCHANGE; i++) {
        swept = level_count(of, records, i) == 1 ? axes_plus(of, swept, i) : swept;
    }
    group_list lines = lines_along(of, records, along, swept);
    selection lined = joined(of, lines);
    axis_set series =
        series_axes(of, axes_without(of, axes_varying(of, lined), swept), lines.count);

    group_list panels = group_by(of, lined, axes_except(of, axes_union(of, swept, series)));
    groups_rank(panels);
    for (size_t p = 0; p < panels.count; p++) {
        group_list all = lines_along(of, panels.at[p], along, swept);
        size_t parts = (all.count + DISTINCT_STYLES - 1) / DISTINCT_STYLES;
        for (size_t part = 0; part < parts; part++) {
            size_t first = part * all.count / parts;
            group_list some = {all.at + first, (part + 1) * all.count / parts - first};
            APPEND(of->memory, sweeps, (sweep){along, swept, series, some, joined(of, some)});
        }
    }
    return sweeps;
}

double sweep_place(const study *of, const sweep *in, const record *one) {
    if (in->along == AXIS_THREADS || in->along == AXIS_RANKS) {
        return one->workers;
    }
    double value = level_at(of, one, in->along).number;
    return in->along == AXIS_GRAINS && one->bodies > 0 ? one->bodies : value;
}

static plot_axis swept_axis(const study *of, const sweep *in) {
    double least = INFINITY;
    double most = 0;
    bool hybrid = false;
    for (size_t i = 0; i < in->records.count; i++) {
        double place = sweep_place(of, in, in->records.at[i]);
        least = fmin(least, place);
        most = fmax(most, place);
        hybrid |= place != level_at(of, in->records.at[i], in->along).number;
    }
    axis_scale scale = most > 12 * least ? SCALE_LOG : SCALE_LINEAR;
    if (in->along == AXIS_GRAINS) {
        return (plot_axis){"Bodies", UNIT_PLAIN, SCALE_LOG};
    }
    return (plot_axis){hybrid ? "Ranks × threads" : of->axes[in->along].title, UNIT_EXACT, scale};
}

// A variant keeps its colour, and its lines with different options differ in marker and dash.
// Where one variant has the plot to itself, colours are free to tell its lines apart.
static void choose_styles(const section *in, const sweep *lines, plot *into) {
    const study *of = in->of;
    bool rivals = !axes_empty(of, axes_common(of, lines->series, axes_with_role(of, ROLE_VARIANT)));
    const char *family = "lines";
    for (size_t i = 0; i < of->axis_count; i++) {
        if (lines->series[i]) {
            family = pool_join(in->memory, family, " ", of->axes[i].key);
        }
    }
    bool repeated = false;
    for (size_t s = 0; s < lines->lines.count; s++) {
        plot_series *series = into->series.at[s];
        series->colour = rivals || lines->lines.count == 1
                             ? method_style(in, lines->lines.at[s])
                             : section_style(in, family, series->title);
        for (size_t earlier = 0; earlier < s; earlier++) {
            repeated |= into->series.at[earlier]->colour == series->colour;
        }
    }
    for (size_t s = 0; s < lines->lines.count; s++) {
        into->series.at[s]->marker = repeated ? (int)s : into->series.at[s]->colour;
    }
}

plot *chart_sweep(section *into, const char *kind, const char *title, const sweep *lines,
                  const quantity *what) {
    const study *of = into->of;
    plot *made = section_plot(into, kind, title, PLOT_LINES);
    made->subtitle =
        conditions_of(of, lines->records,
                      axes_empty(of, lines->series)
                          ? axes_plus(of, lines->swept, AXIS_BACKEND)
                          : axes_union(of, axes_plus(of, NULL, lines->along), lines->series));
    made->x = swept_axis(of, lines);
    made->y = what->axis;
    for (size_t s = 0; s < lines->lines.count; s++) {
        selection line = lines->lines.at[s];
        plot_series *series =
            plot_add_series(made, label_of(of, line, lines->series), SERIES_MEASURED, 0);
        for (size_t i = 0; i < line.count; i++) {
            plot_add_point(made, series, sweep_place(of, lines, line.at[i]),
                           quantity_of(what, line.at[i]));
        }
    }
    choose_styles(into, lines, made);
    published_lines(into, made, lines, what);
    return made;
}

plot *chart_bars(section *into, const char *kind, const char *title, selection records,
                 const quantity *what) {
    const study *of = into->of;
    axis_set shown = axes_varying(of, records);
    plot *made = section_plot(into, kind, title, PLOT_BARS);
    made->subtitle = conditions_of(of, records, shown);
    made->y = what->axis;
    for (size_t i = 0; i < records.count; i++) {
        selection one = selection_of(of, records.at[i]);
        plot_series *bar = plot_add_series(made, NULL, SERIES_MEASURED, method_style(into, one));
        plot_add_point(made, bar, plot_add_row(made, label_of(of, one, shown)),
                       quantity_of(what, records.at[i]));
    }
    published_bars(into, made, records, what);
    return made;
}

group_list rival_groups(const study *of, selection records) {
    axis_set rivals = axes_with_role(of, ROLE_VARIANT | ROLE_TUNING);
    group_list groups = group_by(of, records, axes_except(of, axes_plus(of, rivals, AXIS_BINARY)));
    groups_rank(groups);
    for (size_t g = 0; g < groups.count; g++) {
        groups.at[g] = fastest_first(of, groups.at[g]);
    }
    return groups;
}

bool repeats_earlier(group_list groups, size_t index) {
    const int *levels = groups.at[index].at[0]->levels;
    for (size_t g = 0; g < index; g++) {
        const int *earlier = groups.at[g].at[0]->levels;
        if (earlier[AXIS_SCENE] == levels[AXIS_SCENE] &&
            earlier[AXIS_SHAPE] == levels[AXIS_SHAPE] &&
            earlier[AXIS_MACHINE] == levels[AXIS_MACHINE]) {
            return true;
        }
    }
    return false;
}

void chart_quantity(section *into, const char *kind, const char *title, const quantity *what) {
    enum { FEW = 16 };
    selection known = records_with(into->of, into->of->timed, what);
    sweep_list sweeps = sweeps_along(into->of, known, AXIS_GRAINS);
    for (size_t i = 0; i < sweeps.count; i++) {
        chart_sweep(into, kind, title, &sweeps.at[i], what);
    }
    if (sweeps.count || !known.count) {
        return;
    }
    group_list groups = rival_groups(into->of, known);
    if (groups.at[0].count == 1 && known.count <= FEW) {
        groups = group_by(into->of, known, axes_with_role(into->of, 0));
    }
    for (size_t g = 0; g < groups.count; g++) {
        plot *bars = chart_bars(into, kind, title, groups.at[g], what);
        bars->minor = bars->rows.count < 2 || repeats_earlier(groups, g);
    }
}
