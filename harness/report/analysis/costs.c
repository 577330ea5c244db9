// Where a step's time goes, and what work and memory it takes.

#include "harness/report/analysis/analyses.h"
#include "harness/report/analysis/published.h"

#include <math.h>
#include <string.h>

static const char *const step_order[] = {"broadphase", "overlap",    "force",
                                         "summation",  "integrator", NULL};

// The `first` names, which may be NULL, and then those of the other numbers under `key`.
static text_list names_under(const study *of, selection records, const char *key,
                             const char *const *first) {
    text_list names = {0};
    json_t *seen = json_object();
    for (; first && *first; first++) {
        json_object_set_new(seen, *first, json_true());
        APPEND(of->memory, names, *first);
    }
    for (size_t i = 0; i < records.count; i++) {
        json_t *map = json_object_get(records.at[i]->json, key);
        for (void *at = json_object_iter(map); at; at = json_object_iter_next(map, at)) {
            const char *name = json_object_iter_key(at);
            if (json_is_number(json_object_iter_value(at)) && !json_object_get(seen, name)) {
                json_object_set_new(seen, name, json_true());
                APPEND(of->memory, names, name);
            }
        }
    }
    json_decref(seen);
    return names;
}

static double stage_time(const record *one, const char *stage) {
    return json_get_number(json_object_get(one->json, "stages"), stage, NAN);
}

static double stages_total(const record *one, text_list stages) {
    double total = 0;
    for (size_t s = 0; s < stages.count; s++) {
        total += fmax(stage_time(one, stages.at[s]), 0);
    }
    return total;
}

static double stage_scale(const record *one) {
    return json_get_number(json_object_get(one->json, "stage_pass"), "scale", 1);
}

// A figure is copied without its report, so it says this itself.
static const char *note_of_scaling(const study *of, selection records) {
    size_t scaled = 0;
    for (size_t i = 0; i < records.count; i++) {
        scaled += stage_scale(records.at[i]) != 1;
    }
    return !scaled ? ""
           : records.count == 1
               ? "stages scaled to the step"
               : pool_text(of->memory, "stages scaled to the step in %zu of %zu cases", scaled,
                           records.count);
}

// Steps of very different lengths are drawn as shares, or the short ones would vanish.
static void chart_stages(section *into, selection records, text_list stages) {
    const study *of = into->of;
    selection ranked = fastest_first(of, records);
    bool shares = ranked.at[ranked.count - 1]->time.value > 12 * ranked.at[0]->time.value;
    axis_set shown = axes_varying(of, records);
    plot *made = section_plot(into, "stages", "time by stage", PLOT_STACKED);
    made->subtitle = pool_join(of->memory, conditions_of(of, records, shown), "; ",
                               note_of_scaling(of, records));
    made->caption = "Stages follow each other in the order of the key.";
    made->y = shares ? (plot_axis){"Share of the time in all stages", UNIT_SHARE, SCALE_LINEAR}
                     : (plot_axis){"Time in the stages of one step", UNIT_SECONDS, SCALE_LINEAR};
    for (size_t s = 0; s < stages.count; s++) {
        plot_add_series(made, stages.at[s], SERIES_MEASURED,
                        section_style(into, "stages", stages.at[s]));
    }
    for (size_t i = 0; i < records.count; i++) {
        double row = plot_add_row(made, label_of(of, selection_of(of, records.at[i]), shown));
        double whole = shares ? stages_total(records.at[i], stages) : 1;
        for (size_t s = 0; s < stages.count; s++) {
            plot_add_point(made, made->series.at[s], row,
                           estimate_bare(stage_time(records.at[i], stages.at[s]) / whole));
        }
    }
}

static void tell_stages(section *into, record *one, text_list stages) {
    const study *of = into->of;
    const char *longest = stages.at[0];
    for (size_t s = 1; s < stages.count; s++) {
        if (stage_time(one, stages.at[s]) > fmax(stage_time(one, longest), 0)) {
            longest = stages.at[s];
        }
    }
    selection alone = selection_of(of, one);
    const char *search =
        value_in(into->memory, quantity_of(&neighbour_share, one).value, UNIT_SHARE);
    section_finding(
        into, "The longest stage of %s in %s is %s, with %s of all stages' time.%s",
        label_of(of, alone, of->method), setting_of(of, alone, of->method), longest,
        value_in(into->memory, stage_time(one, longest) / stages_total(one, stages), UNIT_SHARE),
        *search
            ? pool_text(into->memory, " The neighbour search is %s of contact detection.", search)
            : "");
}

void analyse_stages(section *into) {
    enum { FEW = 16 };
    const study *of = into->of;
    text_list stages = names_under(of, of->timed, "stages", step_order);
    selection staged = {0};
    for (size_t i = 0; i < of->timed.count; i++) {
        if (stages_total(of->timed.at[i], stages) > 0) {
            APPEND(of->memory, staged, of->timed.at[i]);
        }
    }
    if (!staged.count) {
        return;
    }

    selection ordered = group_by(of, staged, axes_with_role(of, 0)).at[0];
    group_list groups = rival_groups(of, staged);
    tell_stages(into, groups.at[0].at[0], stages);
    if (staged.count <= FEW) {
        groups = (group_list){&ordered, 1};
    } else if (groups.at[0].count == 1) {
        groups =
            group_by(of, staged, axes_except(of, axes_with_role(of, ROLE_WORKERS | ROLE_TUNING)));
    }
    if (groups.count == staged.count && staged.count > FEW) {
        groups = group_by(of, staged, axes_except(of, axes_with_role(of, ROLE_SIZE)));
    }
    for (size_t g = 0; g < groups.count; g++) {
        chart_stages(into, groups.at[g], stages);
    }
    if (of->varying[AXIS_GRAINS] || of->varying[AXIS_SHAPE] ||
        published_has(of, &neighbour_share)) {
        chart_quantity(into, "neighbour share", "the neighbour search's share", &neighbour_share);
    }

    table *rows =
        section_table(into, "stages", "Time by stage",
                      "They are means over the threads, from a pass after the timed ones. "
                      "Where no such pass came near the step's time, they are scaled to it. "
                      "Contact detection is broadphase and overlap together.");
    for (size_t i = 0; i < ordered.count; i++) {
        section_row(into, rows, selection_of(of, ordered.at[i]), NULL);
        table_estimate(rows, "Whole step", UNIT_SECONDS, ordered.at[i]->time);
        for (size_t s = 0; s < stages.count; s++) {
            table_number(rows, stages.at[s], UNIT_SECONDS, stage_time(ordered.at[i], stages.at[s]));
        }
        double scale = stage_scale(ordered.at[i]);
        table_number(rows, "Scaled by", UNIT_RATIO, scale == 1 ? (double)NAN : scale);
        table_estimate(rows, neighbour_share.axis.title, UNIT_SHARE,
                       quantity_of(&neighbour_share, ordered.at[i]));
    }
}

// Of an overlap variant's counts, those that never exceed the pairs are counts of pairs. A whole
// step has those of other stages among them.
static bool counts_pairs(const study *of, const quantity *share) {
    bool some = false;
    for (size_t i = 0; i < of->timed.count; i++) {
        double value = quantity_of(share, of->timed.at[i]).value;
        if (value > 1 || strcmp(level_at(of, of->timed.at[i], AXIS_MEASURE).text, "overlap") != 0) {
            return false;
        }
        some |= value > 0;
    }
    return some && strcmp(share->detail, "pairs") != 0 && strcmp(share->detail, "contacts") != 0;
}

void analyse_work(section *into) {
    const study *of = into->of;
    text_list counts = names_under(of, of->timed, "work", NULL);
    LIST(quantity) shares = {0};
    for (size_t c = 0; c < counts.count; c++) {
        quantity share = work_share(into->memory, counts.at[c]);
        if (!published_has(of, &share) && !counts_pairs(of, &share)) {
            continue;
        }
        APPEND(into->memory, shares, share);
        chart_quantity(into, share.name, share.axis.title, &share);
    }
    if (of->varying[AXIS_GRAINS]) {
        size_t first = into->plots.count;
        chart_quantity(into, "memory", "memory per body", &memory_per_body);
        for (size_t i = first; i < into->plots.count; i++) {
            into->plots.at[i]->caption =
                "Of the whole process, with its program and stored frames.";
        }
    }

    table *rows = section_table(into, "work", "Work and memory",
                                "Counts are means per step. Memory is the peak of one process, "
                                "with its program and the frames that it replays.");
    group_list cases = group_by(of, of->timed, axes_with_role(of, ROLE_ANY));
    for (size_t i = 0; i < cases.count; i++) {
        const record *one = cases.at[i].at[0];
        section_row(into, rows, cases.at[i], NULL);
        for (size_t c = 0; c < counts.count; c++) {
            table_number(rows, counts.at[c], UNIT_PLAIN,
                         json_get_number(json_object_get(one->json, "work"), counts.at[c], NAN));
        }
        for (size_t s = 0; s < shares.count; s++) {
            table_estimate(rows, shares.at[s].axis.title, UNIT_SHARE,
                           quantity_of(&shares.at[s], one));
        }
        table_estimate(rows, memory_per_body.axis.title, UNIT_BYTES,
                       quantity_of(&memory_per_body, one));
        // A record has either one number, or one for each quantity.
        double of_amount = json_get_number(json_object_get(one->json, "error"), "amount", NAN);
        table_number(rows, "Error, if approximate", UNIT_PLAIN,
                     json_get_number(one->json, "error", of_amount));
    }
}
