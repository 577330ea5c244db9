// What each contact law costs. Laws are different physics, so they are not ranked.

#include "harness/report/analysis/analyses.h"
#include "harness/report/analysis/charts.h"

#include <math.h>

static double contacts_of(const record *one) {
    return json_get_number(json_object_get(one->json, "work"), "contacts", NAN);
}

static estimate per_contact(const record *one) {
    double contacts = contacts_of(one);
    return contacts > 0 ? (estimate){one->time.value / contacts, one->time.low / contacts,
                                     one->time.high / contacts}
                        : estimate_bare(NAN);
}

// The law, and the options that only some laws take.
static axis_set axes_of_laws(const study *of) {
    axis_set set = axes_plus(of, NULL, AXIS_LAW);
    group_list laws = group_by(of, of->timed, set);
    for (size_t i = FIRST_OPTION_AXIS; i < of->axis_count; i++) {
        for (size_t k = 0; k < laws.count; k++) {
            set = level_count(of, laws.at[k], i) == 0 ? axes_plus(of, set, i) : set;
        }
    }
    return set;
}

static void tell_costs(section *into, selection laws) {
    const study *of = into->of;
    axis_set shown = axes_varying(of, laws);
    const char *costs = "";
    for (size_t i = 0; i < laws.count; i++) {
        const char *cost =
            pool_join(into->memory, estimate_in(into->memory, laws.at[i]->time, UNIT_SECONDS),
                      " for ", label_of(of, selection_of(of, laws.at[i]), shown));
        costs = pool_join(into->memory, costs, "; ", cost);
    }
    section_finding(into, "The laws are different physics. In %s, the time per step is %s.",
                    setting_of(of, laws, shown), costs);
}

static void tabulate(section *into, selection laws, const char *caption) {
    table *rows = section_table(into, "laws", "What each law costs", caption);
    for (size_t i = 0; i < laws.count; i++) {
        section_row(into, rows, selection_of(into->of, laws.at[i]), NULL);
        table_estimate(rows, time_per_step.axis.title, UNIT_SECONDS, laws.at[i]->time);
        table_number(rows, "Contacts", UNIT_PLAIN, contacts_of(laws.at[i]));
        table_estimate(rows, "Time per contact", UNIT_SECONDS, per_contact(laws.at[i]));
    }
}

void analyse_laws(section *into) {
    static const char caption[] =
        "Laws are different physics, so this is no ranking. As a stage, all get the frames of the "
        "scene's own law. In whole steps each settles the scene itself, and has its own contacts.";
    const study *of = into->of;
    axis_set hashes = axes_plus(of, axes_plus(of, NULL, AXIS_SCENE_VERSION), AXIS_BINARY);
    group_list panels =
        group_by(of, of->timed, axes_except(of, axes_union(of, axes_of_laws(of), hashes)));
    groups_rank(panels);
    bool told = false;
    for (size_t p = 0; p < panels.count; p++) {
        if (level_count(of, panels.at[p], AXIS_LAW) < 2) {
            continue;
        }
        chart_bars(into, "laws", "what each law costs", panels.at[p], &time_per_step)->caption =
            caption;
        tabulate(into, panels.at[p], caption);
        if (!told) {
            tell_costs(into, panels.at[p]);
        }
        told = true;
    }
}
