// Counters by variant, their tables, and why some are missing.

#include "harness/counters/report/counts.h"
#include "harness/report/analysis/analyses.h"
#include "support/counter_ratio.h"

#include <math.h>
#include <string.h>

static void put_figures(section *into, table *rows, const record *one, count_list figures,
                        const char *words) {
    for (size_t i = 0; i < figures.count; i++) {
        quantity what = count_quantity(into->memory, figures.at[i], words);
        table_estimate(rows, what.axis.title, what.axis.in, quantity_of(&what, one));
    }
}

static void tabulate(section *into, const char *kind, const char *title, const char *caption,
                     count_list figures) {
    const study *of = into->of;
    for (size_t i = 0; i < of->timed.count; i++) {
        record *one = of->timed.at[i];
        bool has_any = false;
        for (size_t k = 0; k < figures.count; k++) {
            quantity what = count_quantity(into->memory, figures.at[k], "");
            has_any |= isfinite(quantity_of(&what, one).value);
        }
        if (has_any) {
            table *rows = section_table(into, kind, title, caption);
            section_row(into, rows, selection_of(of, one), NULL);
            put_figures(into, rows, one, figures, "");
        }
    }
}

static const char *thread_values(pool *memory, const json_t *values) {
    const char *text = "";
    for (size_t i = 0; i < json_array_size(values); i++) {
        const json_t *value = json_array_get(values, i);
        text = pool_join(
            memory, text, "; ",
            json_is_number(value) ? value_in(memory, json_number_value(value), UNIT_PLAIN) : "–");
    }
    return text;
}

static void tabulate_events(section *into, record *one, const char *group, json_t *events) {
    table *rows = section_table(into, pool_text(into->memory, "events %s", group),
                                pool_text(into->memory, "Events of %s", group),
                                "For one step, summed over threads.");
    section_row(into, rows, selection_of(into->of, one), NULL);
    const char *event;
    const json_t *entry;
    json_object_foreach(events, event, entry) {
        table_estimate(rows, event, UNIT_PLAIN, count_estimate(entry, "value"));
    }
}

static void tabulate_groups(section *into, record *one) {
    const char *group;
    const json_t *entry;
    json_object_foreach(json_object_get(one->json, "counters"), group, entry) {
        if (json_object_size(json_object_get(entry, "events"))) {
            tabulate_events(into, one, group, json_object_get(entry, "events"));
        }
        json_t *metrics = json_object_get(entry, "metrics");
        if (!json_object_size(metrics)) {
            continue;
        }
        table *rows = section_table(into, pool_text(into->memory, "likwid %s", group),
                                    pool_text(into->memory, "likwid group %s", group),
                                    "likwid's own metrics over a whole pass, thread by thread.");
        section_row(into, rows, selection_of(into->of, one), NULL);
        const char *metric;
        const json_t *values;
        json_object_foreach(metrics, metric, values) {
            table_text(rows, metric, thread_values(into->memory, values));
        }
    }
}

// One row for each reason, with the names that it holds for.
static void tabulate_missing(section *into) {
    json_t *reasons = json_object();
    for (size_t i = 0; i < into->of->timed.count; i++) {
        const char *name;
        const json_t *entry;
        json_object_foreach(json_object_get(into->of->timed.at[i]->json, "counters"), name, entry) {
            const char *reason = json_get_text(entry, "reason", NULL);
            if (reason && !json_object_get(entry, "events")) {
                if (!json_object_get(reasons, reason)) {
                    json_object_set_new(reasons, reason, json_object());
                }
                json_object_set_new(json_object_get(reasons, reason), name, json_true());
            }
        }
    }
    const char *reason;
    json_t *names;
    json_object_foreach(reasons, reason, names) {
        const char *list = "";
        for (void *at = json_object_iter(names); at; at = json_object_iter_next(names, at)) {
            list = pool_join(into->memory, list, ", ",
                             pool_text(into->memory, "%s", json_object_iter_key(at)));
        }
        table *rows = section_table(into, "not counted", "Not counted",
                                    "In some cases or in all. dembench doctor gives the remedies.");
        table_row(rows);
        table_text(rows, "Counter", list);
        table_text(rows, "Reason", pool_text(into->memory, "%s", reason));
    }
    json_decref(reasons);
}

// What the slowest of the leading rivals does more of than the fastest.
static void tell_why(section *into, count_list figures) {
    const study *of = into->of;
    group_list groups = rival_groups(of, of->timed);
    if (!groups.count || groups.at[0].count < 2) {
        return;
    }
    selection rivals = groups.at[0];
    record *fastest = rivals.at[0];
    record *slowest = rivals.at[rivals.count - 1];
    const char *list = "";
    for (size_t i = 0; i < figures.count; i++) {
        quantity what = count_quantity(into->memory, figures.at[i], "");
        double base = quantity_of(&what, fastest).value;
        double times = quantity_of(&what, slowest).value / base;
        // A ratio to a few stray events would mean nothing.
        if (base >= 0.01 && isfinite(times)) {
            list = pool_join(into->memory, list, ", ",
                             pool_text(into->memory, "%s %s", what.axis.title,
                                       value_in(into->memory, times, UNIT_RATIO)));
        }
    }
    if (*list) {
        axis_set shown = axes_union(of, axes_varying(of, rivals), of->method);
        section_finding(
            into, "In %s, %s takes %s the time of %s. Its counts, likewise: %s.",
            setting_of(of, rivals, shown), label_of(of, selection_of(of, slowest), shown),
            value_in(into->memory, slowest->time.value / fastest->time.value, UNIT_RATIO),
            label_of(of, selection_of(of, fastest), shown), list);
    }
}

static bool any_above_zero(selection records, const quantity *what) {
    for (size_t i = 0; i < records.count; i++) {
        if (quantity_of(what, records.at[i]).value > 0) {
            return true;
        }
    }
    return false;
}

static void chart_figure(section *into, count_figure figure, const char *words) {
    quantity what = count_quantity(into->memory, figure, words);
    const char *title =
        count_title(into->memory, figure, strcmp(figure.key, "imbalance") == 0 ? words : "");
    if (into->of->timed.count < 2) {
        tell_left_out(into, "Counters by variant", "the study has only one case");
    } else if (!any_above_zero(into->of->timed, &what)) {
        tell_left_out(into, title, "it is zero in every case");
    } else {
        chart_quantity(into, what.name, title, &what);
    }
}

static bool is_top_down(count_figure figure) {
    return counter_parts(figure.name) == counter_parts("retiring");
}

// The four shares of each case make one bar.
static void chart_top_down(section *into, count_list ratios) {
    const study *of = into->of;
    count_list shares = {0};
    for (size_t k = 0; k < ratios.count; k++) {
        if (is_top_down(ratios.at[k])) {
            APPEND(into->memory, shares, ratios.at[k]);
        }
    }
    if (!shares.count) {
        return;
    }
    enum { FEW = 16 };
    group_list groups = of->timed.count <= FEW ? group_by(of, of->timed, axes_with_role(of, 0))
                                               : rival_groups(of, of->timed);
    for (size_t g = 0; g < groups.count; g++) {
        selection cases = groups.at[g];
        axis_set shown = axes_varying(of, cases);
        plot *made = section_plot(into, "top-down", "top-down analysis, level 1", PLOT_STACKED);
        made->subtitle = conditions_of(of, cases, shown);
        made->y = (plot_axis){"Share of the pipeline's slots", UNIT_SHARE, SCALE_LINEAR};
        for (size_t i = 0; i < cases.count; i++) {
            plot_add_row(made, label_of(of, selection_of(of, cases.at[i]), shown));
        }
        for (size_t k = 0; k < shares.count; k++) {
            quantity what = count_quantity(into->memory, shares.at[k], "");
            plot_series *series = plot_add_series(made, what.axis.title, SERIES_MEASURED,
                                                  section_style(into, "slots", what.name));
            for (size_t i = 0; i < cases.count; i++) {
                plot_add_point(made, series, (double)i, quantity_of(&what, cases.at[i]));
            }
        }
    }
}

// Charts the clock and the shares, and gives their figures.
static count_list chart_ratios(section *into) {
    count_list all = counts_in(into->of, into->of->timed, "counters", "value");
    count_list ratios = {0};
    for (size_t k = 0; k < all.count; k++) {
        if (counter_parts(all.at[k].name)) {
            APPEND(into->memory, ratios, all.at[k]);
            if (!is_top_down(all.at[k])) {
                chart_figure(into, all.at[k], "");
            }
        }
    }
    chart_top_down(into, ratios);
    return ratios;
}

void analyse_counters(section *into) {
    const study *of = into->of;
    count_list per_body = counts_in(of, of->timed, "counters", "per_body");
    count_list imbalances = counts_in(of, of->timed, "counters", "imbalance");
    count_list derived = counts_in(of, of->timed, "derived", "value");
    tell_why(into, per_body);

    bool misses_drawn = analyse_misses(into);
    analyse_roofline(into);
    analyse_energy(into);
    count_list ratios = chart_ratios(into);
    for (size_t i = 0; i < per_body.count; i++) {
        bool drawn = strcmp(per_body.at[i].name, "energy") == 0 ||
                     (misses_drawn && count_is_of_misses(per_body.at[i]));
        if (!drawn) {
            chart_figure(into, per_body.at[i], "per body and step");
        }
    }
    for (size_t i = 0; i < derived.count; i++) {
        if (strcmp(derived.at[i].name, "instructions_per_cycle") == 0) {
            chart_figure(into, derived.at[i], "");
        }
    }
    if (imbalances.count) {
        chart_figure(into, imbalances.at[0], "of the busiest thread over the mean");
    }

    tabulate(into, "counts per body", "Counts per body and step",
             "Summed over threads, for the measured stage alone.", per_body);
    tabulate(into, "counts per contact", "Counts per contact and step", NULL,
             counts_in(of, of->timed, "counters", "per_contact"));
    analyse_stage_counts(into);
    tabulate(into, "ratios", "Clock and shares", NULL, ratios);
    tabulate(into, "derived", "Rates and intensities", NULL, derived);
    tabulate(into, "imbalance", "Imbalance between threads",
             "The busiest thread's count over the mean. Waiting at barriers is not counted.",
             imbalances);
    for (size_t i = 0; i < of->timed.count; i++) {
        tabulate_groups(into, of->timed.at[i]);
    }
    tabulate_missing(into);
}
