// The same cases in different builds, trees, launchers and machines; and different problems.

#include "harness/report/analysis/analyses.h"
#include "harness/report/analysis/charts.h"

#include <math.h>

// The cases of one problem: a row for each variant, and a column for each platform.
typedef struct {
    axis_set platform, row;
    group_list columns, rows;
    selection reference; // the column that the others are measured against
} grid;

static record *on_platform(const study *of, selection row, const record *like, axis_set platform) {
    for (size_t r = 0; r < row.count; r++) {
        bool same = true;
        for (size_t i = 0; same && i < of->axis_count; i++) {
            same = !platform[i] || row.at[r]->levels[i] == like->levels[i];
        }
        if (same) {
            return row.at[r];
        }
    }
    return NULL;
}

// The reference is the first of the fullest native columns.
static grid grid_of(const study *of, selection records, axis_set platform) {
    axis_set varying = axes_varying(of, records);
    grid made = {axes_common(of, varying, platform), .row = axes_without(of, varying, platform)};
    made.columns = group_by(of, records, platform);
    made.rows = group_by(of, records, axes_except(of, platform));
    made.reference = made.columns.at[0];
    for (size_t c = 1; c < made.columns.count; c++) {
        selection column = made.columns.at[c];
        int more_native = made.reference.at[0]->emulated - column.at[0]->emulated;
        if (more_native > 0 || (more_native == 0 && column.count > made.reference.count)) {
            made.reference = column;
        }
    }
    return made;
}

static const char *platform_label(const study *of, const grid *in, selection column) {
    const char *text = axes_text(of, column, in->platform);
    return pool_text(of->memory, "%s%s", *text ? text : "default",
                     column.at[0]->emulated ? " (emulated)" : "");
}

// The row's name carries the variant's marks, and the column's that of emulation.
static const char *row_label(const study *of, const grid *in, record *base) {
    return label_of(of, selection_of(of, base), axes_union(of, in->row, of->method));
}

static void tell_platforms(section *into, const grid *in, selection records) {
    const study *of = into->of;
    record *fastest = fastest_first(of, records).at[0];
    for (size_t r = 0; r < in->rows.count; r++) {
        selection row = fastest_first(of, in->rows.at[r]);
        record *base = on_platform(of, row, in->reference.at[0], in->platform);
        if (row.at[0] != fastest || !base || row.count < 2) {
            continue;
        }
        record *other = base == fastest ? row.at[1] : fastest;
        section_finding(
            into, "%s is %s as fast with %s as with %s%s.", row_label(of, in, base),
            estimate_in(into->memory, estimate_ratio(base->time, other->time), UNIT_RATIO),
            platform_label(of, in, selection_of(of, other)), platform_label(of, in, in->reference),
            estimates_tied(base->time, other->time) ? ", which is a tie" : "");
    }
}

static void chart_grid(section *into, const char *kind, const grid *in, selection records) {
    const study *of = into->of;
    const char *against = platform_label(of, in, in->reference);
    const char *title = pool_text(into->memory, "%s side by side", kind);
    plot *made = section_plot(into, kind, title, PLOT_BARS);
    made->subtitle = conditions_of(
        of, records, axes_union(of, axes_union(of, in->platform, in->row), of->method));
    made->y = (plot_axis){pool_text(into->memory, "Times as fast as %s", against), UNIT_RATIO,
                          SCALE_AUTO};
    plot_add_reference(made, (plot_reference){.value = 1});
    table *rows = section_table(into, kind, pool_text(into->memory, "Across %s", kind),
                                "Each case against the same one on the reference platform.");
    for (size_t c = 0; c < in->columns.count; c++) {
        const char *label = platform_label(of, in, in->columns.at[c]);
        plot_add_series(made, label, SERIES_MEASURED, section_style(into, kind, label));
    }
    for (size_t r = 0; r < in->rows.count; r++) {
        record *base = on_platform(of, in->rows.at[r], in->reference.at[0], in->platform);
        if (!base || in->rows.at[r].count < 2) {
            continue;
        }
        double row = plot_add_row(made, row_label(of, in, base));
        for (size_t c = 0; c < in->columns.count; c++) {
            record *one = on_platform(of, in->rows.at[r], in->columns.at[c].at[0], in->platform);
            if (!one) {
                continue;
            }
            estimate gain = one == base ? estimate_bare(1) : estimate_ratio(base->time, one->time);
            plot_add_point(made, made->series.at[c], row, gain);
            section_row(into, rows, selection_of(of, one), NULL);
            table_estimate(rows, time_per_step.axis.title, UNIT_SECONDS, one->time);
            table_estimate(rows, "Times as fast", UNIT_RATIO, gain);
            table_text(rows, "As", against);
            table_text(rows, "Verdict",
                       one != base && estimates_tied(base->time, one->time) ? "tied" : "");
        }
    }
}

static void compare_across(section *into, const char *kind, axis_set platform) {
    const study *of = into->of;
    axis_set within = axes_union(of, platform, axes_with_role(of, ROLE_VARIANT | ROLE_TUNING));
    group_list panels = group_by(of, of->timed, axes_except(of, within));
    groups_rank(panels);
    bool told = false;
    for (size_t p = 0; p < panels.count; p++) {
        grid made = grid_of(of, panels.at[p], platform);
        if (made.rows.count == panels.at[p].count) {
            continue;
        }
        chart_grid(into, kind, &made, panels.at[p]);
        if (!told) {
            tell_platforms(into, &made, panels.at[p]);
        }
        told = true;
    }
}

void analyse_platforms(section *into) {
    const study *of = into->of;
    axis_set platform = axes_with_role(of, ROLE_PLATFORM);
    compare_across(into, "builds", platform);
    if (!of->varying[AXIS_MACHINE]) {
        return;
    }
    // Machines that each ran their own best build are compared with the builds named.
    axis_set machine = axes_plus(of, axes_plus(of, NULL, AXIS_MACHINE), AXIS_FOLDER);
    compare_across(into, "machines", axes_following(of, machine, ROLE_PLATFORM));
}

// The fastest of each kind, since not every variant applies to every problem.
static void compare_kinds(section *into, const char *kind, const char *title, axis_set kinds) {
    const study *of = into->of;
    axis_set within = axes_union(of, kinds, axes_with_role(of, ROLE_VARIANT | ROLE_TUNING));
    group_list panels =
        group_by(of, records_with(of, of->timed, &updates_per_second), axes_except(of, within));
    groups_rank(panels);
    for (size_t p = 0; p < panels.count; p++) {
        group_list groups = group_by(of, panels.at[p], axes_plus(of, kinds, AXIS_BACKEND));
        selection best = {0};
        for (size_t g = 0; g < groups.count; g++) {
            APPEND(of->memory, best, fastest_first(of, groups.at[g]).at[0]);
        }
        if (best.count < 2 || axes_empty(of, axes_common(of, axes_varying(of, best), kinds))) {
            continue;
        }
        plot *made = chart_bars(into, kind, title, best, &updates_per_second);
        made->caption = "The fastest variant of each. Updates are those of all jobs together.";
        table *rows =
            section_table(into, kind, pool_text(into->memory, "Across %s", kind), made->caption);
        estimate first = quantity_of(&updates_per_second, best.at[0]);
        for (size_t i = 0; i < best.count; i++) {
            estimate updates = quantity_of(&updates_per_second, best.at[i]);
            section_row(into, rows, selection_of(of, best.at[i]), NULL);
            table_estimate(rows, updates_per_second.axis.title, UNIT_AMOUNT, updates);
            table_estimate(rows, "Times the first", UNIT_RATIO,
                           i ? estimate_ratio(updates, first) : estimate_bare(1));
        }
    }
}

void analyse_problems(section *into) {
    const study *of = into->of;
    axis_set named = axes_with_role(of, 0);
    for (size_t i = 0; i < of->axis_count && of->timed.count; i++) {
        if (of->varying[i] && of->axes[i].role == ROLE_PROBLEM && i != AXIS_MEASURE &&
            i != AXIS_LAW && isnan(level_at(of, of->timed.at[0], i).number)) {
            named = axes_plus(of, named, i);
        }
    }
    if (!axes_empty(of, named)) {
        axis_set kinds = axes_following(of, named, ROLE_SIZE);
        if (axes_following(of, named, ROLE_PROBLEM)[AXIS_LAW]) {
            kinds = axes_plus(of, kinds, AXIS_LAW);
        }
        compare_kinds(into, "scenes", "scenes side by side", kinds);
    }
    if (of->varying[AXIS_JOBS]) {
        compare_kinds(into, "jobs", "narrow jobs against wide ones",
                      axes_with_role(of, ROLE_WORKERS));
    }
}
