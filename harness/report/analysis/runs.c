// Whole runs: what a simulated second costs, and each probe over the values expected of it.

#include "harness/report/analysis/analyses.h"
#include "harness/report/analysis/quantities.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const json_t *column_of(const record *run, const char *name) {
    return json_object_get(json_object_get(run->json, "probes"), name);
}

static double cell(const json_t *column, size_t row) {
    const json_t *value = json_array_get(column, row);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

static const json_t *item_of(const record *run, const char *list, size_t index) {
    return json_array_get(json_object_get(run->json, list), index);
}

static const char *verdict_of(const record *run) {
    if (!run->ok) {
        return "wrong";
    }
    return json_get_flag(run->json, "verified") ? "as expected" : "unchecked";
}

static void list_run(section *into, record *run) {
    table *rows = section_table(into, "runs", "Whole runs",
                                "The time is that of the steps, without setting up and writing "
                                "files. A wrong run has none.");
    section_row(into, rows, selection_of(into->of, run), NULL);
    table_text(rows, "Answer", verdict_of(run));
    table_estimate(rows, time_per_simulated_second.axis.title, UNIT_SECONDS,
                   quantity_of(&time_per_simulated_second, run));
    double steps = json_get_number(run->json, "frames", NAN);
    table_estimate(rows, "Whole run", UNIT_SECONDS, estimate_scaled(run->time, steps));
    table_number(rows, "Steps", UNIT_EXACT, steps);
}

static const char *when_of(pool *memory, const json_t *expected) {
    return json_object_get(expected, "time")
               ? pool_text(memory, "at %g s", json_get_number(expected, "time", NAN))
               : pool_text(memory, "a second, from %g to %g s",
                           json_get_number(expected, "from", NAN),
                           json_get_number(expected, "until", NAN));
}

// The usual three would hide why a value just misses.
static double six_digits(pool *memory, const json_t *map, const char *key) {
    return strtod(pool_text(memory, "%.6g", json_get_number(map, key, NAN)), NULL);
}

static void list_checks(section *into, record *run) {
    table *rows = section_table(into, "expected", "Expected values", NULL);
    for (size_t i = 0; item_of(run, "checks", i); i++) {
        const json_t *expected = item_of(run, "expect", i);
        const json_t *check = item_of(run, "checks", i);
        const json_t *agrees = json_object_get(check, "agrees");
        section_row(into, rows, selection_of(into->of, run), NULL);
        table_text(rows, "Probe", json_get_text(expected, "probe", ""));
        table_text(rows, "When", when_of(into->memory, expected));
        table_number(rows, "Measured", UNIT_EXACT, six_digits(into->memory, check, "measured"));
        table_number(rows, "Expected", UNIT_EXACT, json_get_number(expected, "value", NAN));
        table_number(rows, "Within", UNIT_EXACT, six_digits(into->memory, check, "margin"));
        table_text(rows, "Agrees",
                   json_is_true(agrees)    ? "yes"
                   : json_is_false(agrees) ? "no"
                                           : "unchecked");
        table_text(rows, "Source", json_get_text(expected, "source", ""));
    }
}

static void draw_curve(section *into, plot *figure, record *run, const char *probe,
                       axis_set shown) {
    pool *memory = into->memory;
    const char *label = label_of(into->of, selection_of(into->of, run), shown);
    double cost = quantity_of(&time_per_simulated_second, run).value;
    const char *outcome =
        run->ok ? pool_text(memory, "%s per simulated second", value_in(memory, cost, UNIT_SECONDS))
                : "wrong";
    plot_series *curve = plot_add_series(figure, pool_join(memory, label, ": ", outcome),
                                         SERIES_CURVE, section_style(into, "run", label));
    const json_t *times = column_of(run, "time");
    for (size_t row = 0; row < json_array_size(times); row++) {
        plot_add_point(figure, curve, cell(times, row),
                       estimate_bare(cell(column_of(run, probe), row)));
    }
}

// A rate has no height of its own, so its line starts on the run's curve.
static void draw_rate(plot *figure, const record *run, const json_t *expected) {
    const json_t *times = column_of(run, "time");
    double from = json_get_number(expected, "from", NAN);
    double until = json_get_number(expected, "until", NAN);
    double rate = json_get_number(expected, "value", NAN);
    size_t nearest = 0;
    while (fabs(cell(times, nearest + 1) - from) <= fabs(cell(times, nearest) - from)) {
        nearest++;
    }
    double start = cell(column_of(run, json_get_text(expected, "probe", "")), nearest) +
                   rate * (from - cell(times, nearest));
    plot_series *line = plot_add_series(
        figure,
        pool_text(figure->memory, "%s: %g a second", json_get_text(expected, "source", ""), rate),
        SERIES_GUIDE, 0);
    plot_add_point(figure, line, from, estimate_bare(start));
    plot_add_point(figure, line, until, estimate_bare(start + rate * (until - from)));
}

// The values of one source are one grey series.
static plot_series *series_of_source(plot *figure, const char *source) {
    int sources = 0;
    for (size_t i = 0; i < figure->series.count; i++) {
        plot_series *series = figure->series.at[i];
        if (series->style == SERIES_POINTS && strcmp(series->title, source) == 0) {
            return series;
        }
        sources += series->style == SERIES_POINTS;
    }
    return plot_add_series(figure, source, SERIES_POINTS, -1 - sources);
}

static void draw_references(plot *figure, const record *run, const char *probe) {
    for (size_t i = 0; item_of(run, "checks", i); i++) {
        const json_t *expected = item_of(run, "expect", i);
        if (strcmp(json_get_text(expected, "probe", ""), probe) != 0) {
            continue;
        }
        figure->caption = "Grey marks the expected values. Their bars are the tolerances.";
        if (!json_object_get(expected, "time")) {
            draw_rate(figure, run, expected);
            continue;
        }
        double value = json_get_number(expected, "value", NAN);
        double margin = json_get_number(item_of(run, "checks", i), "margin", 0);
        plot_add_point(figure, series_of_source(figure, json_get_text(expected, "source", "")),
                       json_get_number(expected, "time", NAN),
                       (estimate){value, value - margin, value + margin});
    }
}

static void draw_probe(section *into, selection runs, const char *probe) {
    axis_set shown = axes_varying(into->of, runs);
    plot *figure = section_plot(into, pool_text(into->memory, "probe %s", probe),
                                pool_text(into->memory, "Probe %s", probe), PLOT_LINES);
    figure->subtitle = conditions_of(into->of, runs, shown);
    figure->x = (plot_axis){"Simulated time", UNIT_SECONDS, SCALE_LINEAR};
    figure->y = (plot_axis){probe, UNIT_PLAIN, SCALE_LINEAR};
    for (size_t i = 0; i < runs.count; i++) {
        draw_curve(into, figure, runs.at[i], probe, shown);
    }
    draw_references(figure, runs.at[runs.count - 1], probe);
}

static bool is_energy(const char *name) {
    return strcmp(name, "kinetic") == 0 || strcmp(name, "potential") == 0 ||
           strcmp(name, "elastic") == 0 || strcmp(name, "dissipated") == 0;
}

// First the probes with expected values, then the scene's others, then the kinetic energy.
static void draw_probes(section *into, selection runs) {
    const record *run = runs.at[runs.count - 1];
    json_t *names = json_object();
    for (size_t i = 0; item_of(run, "expect", i); i++) {
        json_object_set(names, json_get_text(item_of(run, "expect", i), "probe", ""), json_null());
    }
    const char *name = NULL;
    json_t *column = NULL;
    json_object_foreach(json_object_get(run->json, "probes"), name, column) {
        if (strcmp(name, "time") != 0 && !is_energy(name)) {
            json_object_set(names, name, json_null());
        }
    }
    json_object_set(names, "kinetic", json_null());
    json_object_foreach(names, name, column) {
        draw_probe(into, runs, pool_text(into->memory, "%s", name));
    }
    json_decref(names);
}

void analyse_runs(section *into) {
    const study *of = into->of;
    selection runs = {0};
    for (size_t i = 0; i < of->all.count; i++) {
        if (column_of(of->all.at[i], "time")) {
            APPEND(into->memory, runs, of->all.at[i]);
            list_run(into, of->all.at[i]);
            list_checks(into, of->all.at[i]);
        }
    }
    group_list scenes = group_by(of, runs, axes_plus(of, NULL, AXIS_SCENE));
    for (size_t i = 0; i < scenes.count; i++) {
        draw_probes(into, scenes.at[i]);
    }
}
