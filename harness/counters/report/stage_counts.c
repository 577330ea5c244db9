// The counters of each stage of a whole step.

#include "harness/counters/report/counts.h"

#include "support/counter_ratio.h"

#include <math.h>

static const char *const stages[] = {"broadphase", "overlap",    "force",
                                     "summation",  "integrator", "communication"};
enum { STAGE_COUNT = sizeof stages / sizeof *stages };

static const json_t *counter_of(const record *one, const char *name) {
    return json_object_get(json_object_get(one->json, "counters"), name);
}

static quantity stage_quantity(pool *memory, count_figure figure, const char *stage) {
    figure.stage = stage;
    return count_quantity(memory, figure, "");
}

static bool has_stage(const record *one, const char *name, const char *stage) {
    return json_object_get(json_object_get(counter_of(one, name), "stages"), stage) != NULL;
}

static void tabulate(section *into, record *one, count_list figures, const char *stage) {
    table *rows = NULL;
    for (size_t k = 0; k < figures.count; k++) {
        if (!has_stage(one, figures.at[k].name, stage)) {
            continue;
        }
        if (!rows) {
            rows = section_table(into, "counts by stage", "Counts by stage",
                                 "For one step, summed over threads, and without their waiting. "
                                 "Stages are counted in passes of their own.");
            section_row(into, rows, selection_of(into->of, one), NULL);
            table_text(rows, "Stage", stage);
        }
        quantity what = stage_quantity(into->memory, figures.at[k], stage);
        table_estimate(rows, what.axis.title, what.axis.in, quantity_of(&what, one));
    }
}

// Returns whether the case has this figure for some stage.
static bool explain_gaps(section *into, const record *one, count_figure figure) {
    const json_t *entry = counter_of(one, figure.name);
    const char *title = count_title(into->memory, figure, NULL);
    const char *reason = json_get_text(entry, "stages_reason", NULL);
    if (reason) {
        tell_left_out(into, pool_text(into->memory, "%s by stage", title), reason);
    }
    bool any = false;
    for (size_t s = 0; s < STAGE_COUNT; s++) {
        quantity what = stage_quantity(into->memory, figure, stages[s]);
        any |= isfinite(quantity_of(&what, one).value);
        reason = json_get_text(json_object_get(json_object_get(entry, "stages"), stages[s]),
                               "reason", NULL);
        if (reason) {
            tell_left_out(into, pool_text(into->memory, "%s in the stage %s", title, stages[s]),
                          reason);
        }
    }
    return any;
}

// Counts add up to a step, so their bars are stacked. Those of ratios stand side by side.
static void chart(section *into, selection records, count_figure figure) {
    const study *of = into->of;
    axis_set shown = axes_varying(of, records);
    bool ratio = counter_parts(figure.name) != NULL;
    plot *made = section_plot(into, pool_text(into->memory, "%s by stage", figure.name),
                              count_title(into->memory, figure, "by stage"),
                              ratio ? PLOT_BARS : PLOT_STACKED);
    made->subtitle = conditions_of(of, records, shown);
    made->y = count_quantity(into->memory, figure, ratio ? "" : "per body and step").axis;
    made->y.scale = SCALE_LINEAR;
    made->caption = ratio ? NULL : "The table of counts by stage has the intervals.";
    for (size_t i = 0; i < records.count; i++) {
        plot_add_row(made, label_of(of, selection_of(of, records.at[i]), shown));
    }
    const char *gaps = "";
    for (size_t s = 0; s < STAGE_COUNT; s++) {
        plot_series *series = plot_add_series(made, stages[s], SERIES_MEASURED,
                                              section_style(into, "stages", stages[s]));
        quantity what = stage_quantity(into->memory, figure, stages[s]);
        bool lacking = false;
        for (size_t i = 0; i < records.count; i++) {
            lacking |= has_stage(records.at[i], figure.name, stages[s]) &&
                       isnan(quantity_of(&what, records.at[i]).value);
            plot_add_point(made, series, (double)i,
                           estimate_scaled(quantity_of(&what, records.at[i]),
                                           ratio ? 1 : 1 / records.at[i]->bodies));
        }
        gaps = pool_join(into->memory, gaps, ", ", lacking ? stages[s] : "");
    }
    if (*gaps) {
        made->subtitle =
            pool_text(into->memory, "%s; some counts of %s are missing", made->subtitle, gaps);
    }
}

void analyse_stage_counts(section *into) {
    enum { MOST_ROWS = 12 };
    const study *of = into->of;
    count_list figures = counts_in(of, of->timed, "counters", "value");
    if (!figures.count) {
        return;
    }
    selection ordered = group_by(of, of->timed, axes_with_role(of, 0)).at[0];
    for (size_t i = 0; i < ordered.count; i++) {
        for (size_t s = 0; s < STAGE_COUNT; s++) {
            tabulate(into, ordered.at[i], figures, stages[s]);
        }
    }
    for (size_t k = 0; k < figures.count; k++) {
        selection staged = {0};
        for (size_t i = 0; i < ordered.count; i++) {
            if (explain_gaps(into, ordered.at[i], figures.at[k])) {
                APPEND(into->memory, staged, ordered.at[i]);
            }
        }
        for (size_t first = 0; first < staged.count; first += MOST_ROWS) {
            size_t rows = staged.count - first < MOST_ROWS ? staged.count - first : MOST_ROWS;
            chart(into, (selection){staged.at + first, rows}, figures.at[k]);
        }
    }
}
