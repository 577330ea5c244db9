// The time of each approximate variant against the error in its forces.

#include "harness/report/analysis/analyses.h"
#include "harness/report/analysis/quantities.h"

#include <math.h>

// The keys under a record's `error`. Each is the worst case of all contacts and steps.
static const struct {
    const char *key, *column, *label;
} measures[] = {
    {"force_of_own", "Force error, of the contact's own force", "of its own force"},
    {"force_of_mean", "Force error, of the mean force", "of the mean force"},
};

enum { MEASURES = sizeof measures / sizeof *measures };

static double error_of(const record *one, const char *key) {
    return json_get_number(json_object_get(one->json, "error"), key, NAN);
}

// Of our own variants; NULL if there is none.
static record *fastest_exact(const study *of, selection problem) {
    selection ranked = fastest_first(of, problem);
    for (size_t i = 0; i < ranked.count; i++) {
        if (!ranked.at[i]->approximate && !ranked.at[i]->peer) {
            return ranked.at[i];
        }
    }
    return NULL;
}

static void add_row(section *into, record *one, const record *exact) {
    table *rows = section_table(into, "errors", "Errors of approximate variants",
                                "The worst contact of all verified steps, against the reference in "
                                "double precision on the same state.");
    section_row(into, rows, selection_of(into->of, one), NULL);
    table_estimate(rows, time_per_step.axis.title, UNIT_SECONDS, one->time);
    table_estimate(rows, "Times as fast as the fastest exact", UNIT_RATIO,
                   exact ? estimate_ratio(exact->time, one->time) : estimate_bare(NAN));
    for (int m = 0; m < MEASURES; m++) {
        table_number(rows, measures[m].column, UNIT_PLAIN, error_of(one, measures[m].key));
    }
    table_number(rows, "Torque error, of its own force times the radius", UNIT_PLAIN,
                 error_of(one, "torque_of_own"));
}

static plot *begin_plot(section *into, selection problem, record *exact) {
    const study *of = into->of;
    plot *figure = section_plot(into, "error", "Time against the error in the forces", PLOT_LINES);
    figure->subtitle = conditions_of(of, problem, of->method);
    figure->caption = "The worst contact of all verified steps, against the reference in double "
                      "precision on the same state. Bars are 95% intervals.";
    figure->x = (plot_axis){"Worst error in a contact's force, as a share", UNIT_PLAIN, SCALE_AUTO};
    figure->y = time_per_step.axis;
    figure->y.scale = SCALE_LINEAR;
    if (exact) {
        const char *name = method_name(of, selection_of(of, exact));
        plot_add_reference(figure, (plot_reference){false, exact->time.value,
                                                    pool_text(into->memory, "%s, exact", name)});
    }
    return figure;
}

static void compare_errors(section *into, selection problem) {
    const study *of = into->of;
    record *exact = fastest_exact(of, problem);
    plot *figure = NULL;
    for (size_t i = 0; i < problem.count; i++) {
        record *one = problem.at[i];
        if (isnan(error_of(one, measures[0].key))) {
            continue;
        }
        add_row(into, one, exact);
        figure = figure ? figure : begin_plot(into, problem, exact);
        selection own = selection_of(of, one);
        plot_series *series = plot_add_series(figure, label_of(of, own, of->method), SERIES_POINTS,
                                              method_style(into, own));
        for (int m = 0; m < MEASURES; m++) {
            double error = error_of(one, measures[m].key);
            if (error > 0) {
                plot_add_labelled_point(figure, series, estimate_bare(error), one->time,
                                        measures[m].label);
            }
        }
    }
}

void analyse_errors(section *into) {
    group_list problems =
        group_by(into->of, into->of->timed, axes_except(into->of, into->of->method));
    groups_rank(problems);
    for (size_t i = 0; i < problems.count; i++) {
        compare_errors(into, problems.at[i]);
    }
}
