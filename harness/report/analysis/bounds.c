// What bounds each case, and what the critical path says of more threads.

#include "harness/diagnosis/diagnosis.h"
#include "harness/report/analysis/analyses.h"
#include "harness/report/analysis/charts.h"

#include <math.h>
#include <string.h>

void analyse_diagnoses(section *into) {
    const study *of = into->of;
    table *rows =
        section_table(into, "diagnosis", "What bounds each case",
                      "Arithmetic stands for all work within the core and its own caches.");
    group_list cases = group_by(of, of->timed, axes_with_role(of, ROLE_ANY));
    bool told = false;
    for (size_t i = 0; i < cases.count; i++) {
        json_t *found = diagnose(cases.at[i].at[0]->json);
        const char *bound = pool_text(into->memory, "%s", json_get_text(found, "bound", ""));
        const char *text = pool_text(into->memory, "%s", json_get_text(found, "text", ""));
        section_row(into, rows, cases.at[i], NULL);
        table_text(rows, "Stage", pool_text(into->memory, "%s", json_get_text(found, "stage", "")));
        table_text(rows, "Bound by", bound);
        table_text(rows, "Diagnosis", text);
        if (!told && json_object_get(cases.at[i].at[0]->json, "model_threads")) {
            section_finding(into, "%s in %s: %s", label_of(of, cases.at[i], of->method),
                            setting_of(of, cases.at[i], of->method), text);
            told = true;
        }
        json_decref(found);
    }
}

static json_t *model_of(const record *one) {
    return json_object_get(one->json, "critical_path");
}

static const json_t *points_of(const record *one) {
    return json_object_get(model_of(one), "points");
}

// Of cases that differ only in their threads, that with the most has the most points. NULL if none
// has a model.
static record *modelled_in(selection line) {
    record *found = NULL;
    for (size_t i = 0; i < line.count; i++) {
        found = json_array_size(points_of(line.at[i])) > 0 ? line.at[i] : found;
    }
    return found;
}

// Against the line's own case of one thread, as the model is.
static void add_measured(plot *made, selection line, const char *label, int style) {
    const record *base = line.at[0];
    if (base->workers != 1 || line.count < 2) {
        return;
    }
    plot_series *series =
        plot_add_series(made, pool_text(made->memory, "%s, measured", label), SERIES_POINTS, style);
    for (size_t i = 1; i < line.count; i++) {
        plot_add_point(made, series, line.at[i]->workers,
                       estimate_ratio(base->time, line.at[i]->time));
    }
}

static void chart_bounds(section *into, group_list lines, selection modelled) {
    const study *of = into->of;
    axis_set shown = axes_minus(of, axes_varying(of, modelled), AXIS_THREADS);
    plot *made = section_plot(into, "speedup bound", "a model's bound on the speedup", PLOT_LINES);
    made->subtitle = conditions_of(of, modelled, axes_plus(of, shown, AXIS_THREADS));
    made->caption = "Lines are a model: the critical path, by each thread's CPU clock. It shows "
                    "serial work and imbalance, but not bandwidth or the cost of barriers. Only "
                    "the markers are measured.";
    made->x = (plot_axis){"Threads", UNIT_PLAIN, SCALE_LOG};
    made->y = (plot_axis){"Speedup over one thread", UNIT_RATIO, SCALE_LOG};
    double widest = 1;
    double first_brief = INFINITY;
    for (size_t s = 0; s < lines.count; s++) {
        selection one = selection_of(of, modelled.at[s]);
        const char *label = label_of(of, one, shown);
        int style = lines.count > 1 ? (int)s : method_style(into, one);
        plot_series *bound =
            plot_add_series(made, pool_text(into->memory, "%s, model", label), SERIES_MODEL, style);
        const json_t *points = points_of(modelled.at[s]);
        for (size_t i = 0; i < json_array_size(points); i++) {
            const json_t *point = json_array_get(points, i);
            double threads = json_get_number(point, "threads", NAN);
            plot_add_point(made, bound, threads,
                           estimate_bare(json_get_number(point, "speedup", NAN)));
            widest = fmax(widest, threads);
            first_brief = phases_too_brief(point) ? fmin(first_brief, threads) : first_brief;
        }
        add_measured(made, lines.at[s], label, style);
    }
    if (isfinite(first_brief)) {
        made->subtitle = pool_text(
            into->memory, "%s; from %.0f threads on, brief phases can make the model too low",
            made->subtitle, first_brief);
    }
    plot_series *ideal = plot_add_series(made, "ideal", SERIES_GUIDE, 0);
    plot_add_point(made, ideal, 1, estimate_bare(1));
    plot_add_point(made, ideal, widest, estimate_bare(widest));
}

static const char *const losses[][2] = {{"serial", "Lost to serial work"},
                                        {"imbalance", "To imbalance"},
                                        {"extra_work", "To extra work"}};
enum { LOSSES = sizeof losses / sizeof *losses };

static void tabulate_points(section *into, record *one, axis_set hidden) {
    table *rows = section_table(into, "critical path", "The critical path (a model)",
                                "Losses are shares of the path. Extra work is what all threads do "
                                "beyond what one would.");
    for (size_t i = 0; i < json_array_size(points_of(one)); i++) {
        const json_t *point = json_array_get(points_of(one), i);
        double seconds = json_get_number(point, "seconds", NAN);
        section_row(into, rows, selection_of(into->of, one), hidden);
        table_number(rows, "Modelled threads", UNIT_EXACT, json_get_number(point, "threads", NAN));
        table_number(rows, "Path of a step", UNIT_SECONDS, seconds);
        table_number(rows, "Bound on the speedup", UNIT_RATIO,
                     json_get_number(point, "speedup", NAN));
        for (int k = 0; k < LOSSES; k++) {
            double lost = 0;
            const char *name;
            json_t *stage;
            json_object_foreach(json_object_get(point, "stages"), name, stage) {
                lost += json_get_number(stage, losses[k][0], 0);
            }
            table_number(rows, losses[k][1], UNIT_SHARE, lost / seconds);
        }
        table_text(rows, "Remark",
                   phases_too_brief(point) ? "phases too brief for the model; it errs low" : "");
    }
}

static void tabulate_stages(section *into, record *one, axis_set hidden) {
    table *rows =
        section_table(into, "critical path stages", "The critical path by stage (a model)",
                      "The serial share is of the stage's own time on one thread. The "
                      "rest are shares of the whole path on the most threads.");
    const json_t *last = json_array_get(points_of(one), json_array_size(points_of(one)) - 1);
    double path = json_get_number(last, "seconds", NAN);
    const char *name;
    json_t *alone;
    json_object_foreach(json_object_get(model_of(one), "stages"), name, alone) {
        const json_t *stage = json_object_get(json_object_get(last, "stages"), name);
        section_row(into, rows, selection_of(into->of, one), hidden);
        table_text(rows, "Stage", name);
        table_number(rows, "On one thread", UNIT_SECONDS, json_get_number(alone, "seconds", NAN));
        table_number(rows, "Serial share", UNIT_SHARE, json_get_number(alone, "serial_share", NAN));
        table_number(rows, "Modelled threads", UNIT_EXACT, json_get_number(last, "threads", NAN));
        table_number(rows, "Share of the path", UNIT_SHARE,
                     json_get_number(stage, "seconds", NAN) / path);
        for (int k = 0; k < LOSSES; k++) {
            table_number(rows, losses[k][1], UNIT_SHARE,
                         json_get_number(stage, losses[k][0], NAN) / path);
        }
    }
}

void analyse_critical_paths(section *into) {
    enum { LINES_IN_A_PLOT = 6 };
    const study *of = into->of;
    axis_set threads = axes_plus(of, NULL, AXIS_THREADS);
    group_list all = group_by(of, of->timed, axes_except(of, threads));
    group_list lines = {0};
    selection modelled = {0};
    const char *reason = NULL;
    for (size_t g = 0; g < all.count; g++) {
        record *one = modelled_in(all.at[g]);
        if (one) {
            APPEND(into->memory, lines, all.at[g]);
            APPEND(into->memory, modelled, one);
            tabulate_points(into, one, threads);
            tabulate_stages(into, one, threads);
        } else {
            reason = json_get_text(model_of(all.at[g].at[0]), "reason", reason);
        }
    }
    for (size_t first = 0; first < lines.count; first += LINES_IN_A_PLOT) {
        size_t count =
            lines.count - first < LINES_IN_A_PLOT ? lines.count - first : LINES_IN_A_PLOT;
        chart_bounds(into, (group_list){lines.at + first, count},
                     (selection){modelled.at + first, count});
    }
    if (reason) {
        section_finding(into, "%s no critical path: %s.",
                        lines.count ? "Some cases have" : "There is", reason);
    }
}
