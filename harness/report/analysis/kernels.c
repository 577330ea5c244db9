// A device's kernels: their times, the lanes that they leave idle, and fused against split.

#include "harness/report/analysis/analyses.h"
#include "harness/report/analysis/charts.h"

#include <math.h>
#include <string.h>

static json_t *kernels_of(const record *one) {
    return json_object_get(one->json, "kernels");
}

static double kernel_time(const record *one, const char *name) {
    return json_get_number(kernels_of(one), name, NAN);
}

static estimate idle_lanes_of(const record *one, const quantity *self) {
    return estimate_bare(json_get_number(json_object_get(one->json, "work"), self->name, NAN));
}

static const quantity idle_lanes = {"idle_lane_share",
                                    {"Idle lanes in groups of 32", UNIT_SHARE, SCALE_LINEAR},
                                    .of = idle_lanes_of};

// Per body, so that all sizes fit one axis.
static void chart_kernels(section *into, selection records, text_list names) {
    const study *of = into->of;
    axis_set shown = axes_varying(of, records);
    plot *made = section_plot(into, "kernels", "time by kernel", PLOT_STACKED);
    made->subtitle = conditions_of(of, records, shown);
    made->caption = "From the device's profiling events, without the gaps between kernels.";
    made->y = (plot_axis){"Time per body and step", UNIT_SECONDS, SCALE_LINEAR};
    for (size_t k = 0; k < names.count; k++) {
        plot_add_series(made, names.at[k], SERIES_MEASURED,
                        section_style(into, "kernels", names.at[k]));
    }
    for (size_t i = 0; i < records.count; i++) {
        const record *one = records.at[i];
        double row = plot_add_row(made, label_of(of, selection_of(of, records.at[i]), shown));
        for (size_t k = 0; k < names.count; k++) {
            plot_add_point(made, made->series.at[k], row,
                           estimate_bare(kernel_time(one, names.at[k]) / one->bodies));
        }
    }
}

static double collide_time(const study *of, selection forms, const char *form) {
    for (size_t i = 0; i < forms.count; i++) {
        if (strcmp(level_at(of, forms.at[i], AXIS_OVERLAP).text, form) == 0) {
            return kernel_time(forms.at[i], "collide");
        }
    }
    return NAN;
}

static void compare_forms(section *into, selection records) {
    const study *of = into->of;
    axis_set form = axes_plus(of, NULL, AXIS_OVERLAP);
    group_list cases = group_by(of, records, axes_except(of, form));
    table *rows = section_table(into, "collide", "The collision kernel, fused against split",
                                "A ratio above 1 means that split is faster.");
    double least = INFINITY;
    double most = 0;
    for (size_t i = 0; i < cases.count; i++) {
        double fused = collide_time(of, cases.at[i], "fused");
        double split = collide_time(of, cases.at[i], "split");
        if (fused > 0 && split > 0) {
            section_row(into, rows, cases.at[i], form);
            table_number(rows, "Fused", UNIT_SECONDS, fused);
            table_number(rows, "Split", UNIT_SECONDS, split);
            table_number(rows, "Fused / split", UNIT_RATIO, fused / split);
            APPEND(into->memory, into->derived,
                   ((derived_figure){"fused_over_split",
                                     {"Collision kernel, fused / split", UNIT_RATIO, SCALE_LINEAR},
                                     cases.at[i],
                                     estimate_bare(fused / split)}));
            least = fmin(least, fused / split);
            most = fmax(most, fused / split);
        }
    }
    const json_t *device = json_object_get(records.at[0]->json, "device");
    if (most > 0) {
        section_finding(into,
                        "The fused collision kernel takes from %.2f to %.2f times as long as the "
                        "split one, on the %s device %s.",
                        least, most, json_get_text(device, "type", ""),
                        json_get_text(device, "name", ""));
    }
}

void analyse_kernels(section *into) {
    const study *of = into->of;
    selection records = {0};
    for (size_t i = 0; i < of->timed.count; i++) {
        if (json_object_size(kernels_of(of->timed.at[i])) > 0) {
            APPEND(of->memory, records, of->timed.at[i]);
        }
    }
    if (!records.count) {
        return;
    }
    text_list names = {0};
    json_t *first = kernels_of(records.at[0]);
    for (void *at = json_object_iter(first); at; at = json_object_iter_next(first, at)) {
        APPEND(of->memory, names, json_object_iter_key(at));
    }
    group_list scenes = group_by(of, records, axes_plus(of, NULL, AXIS_SCENE));
    table *rows =
        section_table(into, "kernels", "Time by kernel",
                      "Per step. Idle lanes are computed from the contacts that each work "
                      "item found, as if groups of 32 ran in lockstep; not measured.");
    for (size_t s = 0; s < scenes.count; s++) {
        chart_kernels(into, scenes.at[s], names);
        for (size_t i = 0; i < scenes.at[s].count; i++) {
            record *one = scenes.at[s].at[i];
            section_row(into, rows, selection_of(of, one), NULL);
            for (size_t k = 0; k < names.count; k++) {
                table_number(rows, names.at[k], UNIT_SECONDS, kernel_time(one, names.at[k]));
            }
            table_estimate(rows, idle_lanes.axis.title, UNIT_SHARE, quantity_of(&idle_lanes, one));
        }
    }
    selection known = records_with(of, records, &idle_lanes);
    if (known.count > 1) {
        chart_bars(into, "idle lanes", "idle lanes, computed from the contacts", known,
                   &idle_lanes);
    }
    compare_forms(into, records);
}
