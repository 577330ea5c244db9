// Energy to solution, beside the time.

#include "harness/counters/report/counts.h"

#include <string.h>

#define TITLE "energy to solution, of whole CPU packages"
#define WHAT_IT_COVERS                                                                             \
    "The meters are of whole CPU packages, so idle cores and other programs count too. Memory "    \
    "modules, GPUs and the rest of the node do not."

static const json_t *energy_of(const record *one) {
    return json_object_get(json_object_get(one->json, "counters"), "energy");
}

static quantity energy_quantity(pool *memory, const char *part, const char *name, const char *key,
                                const char *mark, const char *words) {
    return count_quantity(memory, (count_figure){part, name, key, .mark = mark}, words);
}

static void tabulate(section *into, record *one, const char *mark) {
    pool *memory = into->memory;
    bool whole_run = strcmp(json_get_text(one->json, "measure", ""), "run") == 0;
    const quantity columns[] = {
        time_per_step,
        energy_quantity(memory, "counters", "energy", "value", mark, "per step"),
        energy_quantity(memory, "derived", "joules_per_simulated_second", "value", mark, ""),
        energy_quantity(memory, "derived", "watts", "value", mark, ""),
        energy_quantity(memory, "counters", "energy", "total", mark, "of the run"),
    };
    table *rows = section_table(into, "energy", "Energy to solution", WHAT_IT_COVERS);
    section_row(into, rows, selection_of(into->of, one), NULL);
    for (size_t i = 0; i < sizeof columns / sizeof *columns - !whole_run; i++) {
        table_estimate(rows, columns[i].axis.title, columns[i].axis.in,
                       quantity_of(&columns[i], one));
    }
    table_text(rows, "Covers", json_get_text(energy_of(one), "covers", NULL));
}

// More threads take less time and more power, so the fastest case need not use the least energy.
static void tell_least(section *into, selection metered, const quantity *energy) {
    const study *of = into->of;
    axis_set free_to_choose = axes_with_role(of, ROLE_VARIANT | ROLE_TUNING | ROLE_WORKERS);
    group_list groups = group_by(of, metered, axes_except(of, free_to_choose));
    groups_rank(groups);
    selection rivals = fastest_first(of, groups.at[0]);
    if (rivals.count < 2) {
        return;
    }
    record *least = rivals.at[0];
    for (size_t i = 1; i < rivals.count; i++) {
        estimate own = quantity_of(energy, rivals.at[i]);
        if (own.value < quantity_of(energy, least).value &&
            !estimates_tied(own, quantity_of(energy, rivals.at[0]))) {
            least = rivals.at[i];
        }
    }
    axis_set shown = axes_union(of, axes_varying(of, rivals), of->method);
    const char *fastest = label_of(of, selection_of(of, rivals.at[0]), shown);
    const char *its_energy =
        estimate_in(into->memory, quantity_of(energy, rivals.at[0]), UNIT_JOULES);
    if (least == rivals.at[0]) {
        section_finding(
            into, "In %s, no case uses clearly less energy than the fastest, %s, with %s a step.",
            setting_of(of, rivals, shown), fastest, its_energy);
    } else {
        section_finding(into,
                        "In %s, %s uses the least energy, %s a step. The fastest, %s, uses %s.",
                        setting_of(of, rivals, shown), label_of(of, selection_of(of, least), shown),
                        estimate_in(into->memory, quantity_of(energy, least), UNIT_JOULES), fastest,
                        its_energy);
    }
}

static void chart(section *into, selection metered, const quantity *energy) {
    size_t first = into->plots.count;
    sweep_list sweeps = sweeps_along(into->of, metered, AXIS_THREADS);
    for (size_t s = 0; s < sweeps.count; s++) {
        chart_sweep(into, "energy", TITLE, &sweeps.at[s], energy);
    }
    if (!sweeps.count) {
        chart_quantity(into, "energy", TITLE, energy);
    }
    for (size_t i = first; i < into->plots.count; i++) {
        into->plots.at[i]->caption = WHAT_IT_COVERS;
    }
}

void analyse_energy(section *into) {
    const study *of = into->of;
    count_list figures = counts_in(of, of->timed, "counters", "value");
    for (size_t k = 0; k < figures.count; k++) {
        if (strcmp(figures.at[k].name, "energy") != 0) {
            continue;
        }
        quantity energy = count_quantity(into->memory, figures.at[k], "per step");
        selection metered = records_with(of, of->timed, &energy);
        tell_least(into, metered, &energy);
        chart(into, metered, &energy);
        for (size_t i = 0; i < metered.count; i++) {
            tabulate(into, metered.at[i], figures.at[k].mark);
        }
    }
}
