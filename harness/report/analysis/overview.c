#include "harness/report/analysis/overview.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// One study's problem on so many workers.
typedef struct {
    const char *label;
    record *ours;     // the fastest exact case of the default tree
    selection others; // the fastest case of each other tree and of each peer
    record *alone;    // ours on one worker, if this row has more
} overview_row;

typedef LIST(overview_row) row_list;

const study *study_of_overview(results *stored) {
    study *of = pool_take(&stored->memory, 1, sizeof *of);
    *of = (study){"Overview", &stored->memory, stored->axes.at, stored->axes.count};
    for (size_t i = 0; i < stored->all.count; i++) {
        record *one = stored->all.at[i];
        if (json_get_flag(one->json, "overview") && one->ok && !one->baseline &&
            !one->approximate && !one->emulated) {
            APPEND(of->memory, of->all, one);
        }
    }
    if (!of->all.count) {
        return NULL;
    }
    of->timed = of->all;
    of->varying = axes_varying(of, of->all);
    of->method = axes_plus(of, NULL, AXIS_BACKEND);
    return of;
}

static const char *study_name(const record *one) {
    return json_get_text(one->json, "study", "");
}

static bool is_ours(const record *one) {
    return !one->peer && !json_get_text(one->json, "tree", NULL);
}

static const char *code_name(const study *of, record *one) {
    if (!one->peer) {
        return json_get_text(one->json, "tree", "dembench");
    }
    return pool_text(of->memory, "%s (peer)", method_name(of, selection_of(of, one)));
}

static estimate per_grain(const record *one, const record *ours) {
    return estimate_scaled(one->time, 1 / ours->grains);
}

static overview_row row_of(const study *of, selection records) {
    overview_row row = {0};
    selection ranked = fastest_first(of, records);
    for (size_t i = 0; i < ranked.count; i++) {
        record *one = ranked.at[i];
        bool seen = false;
        for (size_t k = 0; k < i; k++) {
            seen |= strcmp(code_name(of, ranked.at[k]), code_name(of, one)) == 0;
        }
        if (!seen && is_ours(one)) {
            row.ours = one;
        } else if (!seen) {
            APPEND(of->memory, row.others, one);
        }
    }
    return row;
}

static const char *row_label(const study *of, record *ours, axis_set apart) {
    const char *label =
        pool_join(of->memory, study_name(ours), ", ", axes_text(of, selection_of(of, ours), apart));
    const char *worker = json_get_integer(ours->json, "ranks", 1) > 1 &&
                                 json_get_integer(ours->json, "threads", 1) == 1
                             ? "rank"
                             : "thread";
    return ours->workers > 1
               ? pool_join(of->memory, label, ", ", counted(of->memory, ours->workers, worker))
               : label;
}

// The records are of one problem. A peer's ranks may stand as its threads, so workers are counted.
static void add_rows(const study *of, selection records, axis_set apart, row_list *rows) {
    record *alone = NULL;
    for (double done = 0;;) {
        double workers = INFINITY;
        for (size_t i = 0; i < records.count; i++) {
            workers =
                records.at[i]->workers > done ? fmin(workers, records.at[i]->workers) : workers;
        }
        if (isinf(workers)) {
            return;
        }
        selection alike = {0};
        for (size_t i = 0; i < records.count; i++) {
            if (records.at[i]->workers == workers) {
                APPEND(of->memory, alike, records.at[i]);
            }
        }
        overview_row row = row_of(of, alike);
        if (row.ours) {
            row.label = row_label(of, row.ours, apart);
            row.alone = alone;
            alone = workers == 1 ? row.ours : alone;
            APPEND(of->memory, *rows, row);
        }
        done = workers;
    }
}

static int dearest_first(const void *a, const void *b) {
    const record *x = ((const overview_row *)a)->ours;
    const record *y = ((const overview_row *)b)->ours;
    double excess = per_grain(x, x).value - per_grain(y, y).value;
    return (excess < 0) - (excess > 0);
}

static row_list list_rows(const study *of) {
    // An older tree names no law, and only the scene's name is sure to be the same in all.
    axis_set problem = axes_with_role(of, ROLE_PROBLEM | ROLE_SIZE | ROLE_MACHINE);
    problem =
        axes_plus(of, axes_minus(of, axes_minus(of, problem, AXIS_LAW), AXIS_MEASURE), AXIS_JOBS);
    row_list rows = {0};
    json_t *seen = json_object();
    for (size_t first = 0; first < of->all.count; first++) {
        const char *name = study_name(of->all.at[first]);
        if (json_object_get(seen, name)) {
            continue;
        }
        json_object_set_new(seen, name, json_true());
        selection records = {0};
        for (size_t i = first; i < of->all.count; i++) {
            if (strcmp(study_name(of->all.at[i]), name) == 0) {
                APPEND(of->memory, records, of->all.at[i]);
            }
        }
        axis_set apart = axes_common(of, problem, axes_varying(of, records));
        group_list problems = group_by(of, records, apart);
        for (size_t p = 0; p < problems.count; p++) {
            add_rows(of, problems.at[p], apart, &rows);
        }
    }
    json_decref(seen);
    if (rows.count) {
        qsort(rows.at, rows.count, sizeof *rows.at, dearest_first);
    }
    return rows;
}

static void draw(section *into, plot *figure, double place, record *one, const record *ours) {
    const char *name = code_name(into->of, one);
    plot_series *series = NULL;
    for (size_t s = 0; s < figure->series.count; s++) {
        series = strcmp(figure->series.at[s]->title, name) == 0 ? figure->series.at[s] : series;
    }
    if (!series) {
        int peers = 0;
        for (size_t s = 0; s < figure->series.count; s++) {
            peers += figure->series.at[s]->colour < 0;
        }
        int style = one->peer ? -1 - peers : (int)figure->series.count - peers;
        series = plot_add_series(figure, name, SERIES_MEASURED, style);
    }
    plot_add_point(figure, series, place, per_grain(one, ours));
}

static double fastest_process(const record *one) {
    const json_t *samples =
        json_object_get(json_object_get(one->json, "seconds_per_step"), "samples");
    double least = NAN;
    for (size_t i = 0; i < json_array_size(samples); i++) {
        least = fmin(least, json_number_value(json_array_get(samples, i)));
    }
    return least;
}

// Each tree runs its own widest build, unless the study names one.
static const char *other_build(const record *ours, const record *other) {
    bool differs = !other->peer && other->levels[AXIS_BUILD] != ours->levels[AXIS_BUILD];
    return differs ? json_get_text(other->json, "build", "") : "";
}

static void tabulate(section *into, const overview_row *row, const char *name,
                     const record *other) {
    table *rows = section_table(
        into, "ratios", "Beside other trees and peers",
        "Each is at its fastest setting. Rare work is what our timed steps lacked of their share "
        "of rebuilds, reordering, ghosts and migration; it is estimated, and in no other column.");
    const record *ours = row->ours;
    double missing =
        json_get_number(json_object_get(ours->json, "rare_work"), "missing_seconds_per_step", NAN);
    table_row(rows);
    table_text(rows, "Study", row->label);
    table_estimate(rows, "Time per step", UNIT_SECONDS, ours->time);
    table_number(rows, "Rare work", UNIT_SHARE, missing / ours->time.value);
    if (other) {
        table_text(rows, "Beside", pool_join(into->memory, name, ", ", other_build(ours, other)));
        table_estimate(rows, "Its time per step", UNIT_SECONDS, other->time);
        table_estimate(rows, "Times as fast", UNIT_RATIO, estimate_ratio(other->time, ours->time));
        table_number(rows, "By the fastest processes", UNIT_RATIO,
                     fastest_process(other) / fastest_process(ours));
    }
}

// Where we do worst beside one code.
static void tell_worst(section *into, row_list rows, const char *name) {
    const char *where = NULL;
    estimate least = estimate_bare(INFINITY);
    for (const overview_row *row = rows.at; row < rows.at + rows.count; row++) {
        for (size_t i = 0; i < row->others.count; i++) {
            estimate lead = estimate_ratio(row->others.at[i]->time, row->ours->time);
            if (strcmp(code_name(into->of, row->others.at[i]), name) == 0 &&
                lead.value < least.value) {
                least = lead;
                where = row->label;
            }
        }
    }
    if (where) {
        section_finding(into, "Beside %s, our worst case is %s: %s as fast%s.", name, where,
                        estimate_in(into->memory, least, UNIT_RATIO),
                        is_tie(least) ? ", which is a tie" : "");
    }
}

void analyse_overview(section *into) {
    const study *of = into->of;
    row_list rows = list_rows(of);
    plot *figure = section_plot(into, "times", "Times", PLOT_BARS);
    figure->title = "Every study, from our dearest to our cheapest";
    figure->subtitle = "Each code at its fastest setting, with 95% intervals";
    figure->caption = "A peer that lacks our shape runs spheres in the same scene.";
    figure->y = (plot_axis){"Time per grain and step", UNIT_SECONDS, SCALE_LOG};
    for (size_t r = 0; r < rows.count; r++) {
        const overview_row *row = &rows.at[r];
        double place = plot_add_row(figure, row->label);
        draw(into, figure, place, row->ours, row->ours);
        for (size_t i = 0; i < row->others.count; i++) {
            draw(into, figure, place, row->others.at[i], row->ours);
            if (*other_build(row->ours, row->others.at[i])) {
                figure->subtitle = "Each code at its fastest setting, with 95% intervals; the "
                                   "trees' builds differ";
            }
            tabulate(into, row, code_name(of, row->others.at[i]), row->others.at[i]);
        }
        if (row->alone || !row->others.count) {
            tabulate(into, row, "dembench on one thread", row->alone);
        }
    }
    for (size_t s = 0; s < figure->series.count; s++) {
        tell_worst(into, rows, figure->series.at[s]->title);
    }
}
