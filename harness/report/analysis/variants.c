// Which variant is fastest, and which cannot be told from it.

#include "harness/report/analysis/analyses.h"
#include "harness/report/analysis/charts.h"

#include <math.h>

// One problem on one machine and number of workers. Variants, options and platforms compete.
static group_list contests_of(const study *of) {
    axis_set fixed = axes_with_role(of, ROLE_PROBLEM | ROLE_SIZE | ROLE_WORKERS | ROLE_MACHINE);
    group_list contests = group_by(of, of->timed, fixed);
    groups_rank(contests);
    for (size_t i = 0; i < contests.count; i++) {
        contests.at[i] = fastest_first(of, contests.at[i]);
    }
    return contests;
}

static bool ties(const record *winner, const record *other) {
    return winner->emulated == other->emulated && estimates_tied(winner->time, other->time);
}

typedef struct {
    const char *winner, *tied, *next; // labels; empty where there is none
    estimate lead;                    // over the fastest that is not tied
    bool unsure;                      // whether a tie is only for want of an interval
} outcome;

static outcome outcome_of(const study *of, selection ranked) {
    enum { MOST_NAMED = 2 };
    axis_set shown = axes_common(of, of->varying, axes_with_role(of, ROLE_TUNING | ROLE_PLATFORM));
    shown = axes_union(of, shown, of->method);
    const record *winner = ranked.at[0];
    outcome result = {label_of(of, selection_of(of, ranked.at[0]), shown), "", "",
                      .lead = estimate_bare(NAN)};
    size_t tied = 0;
    for (size_t i = 1; i < ranked.count; i++) {
        selection other = selection_of(of, ranked.at[i]);
        if (ties(winner, ranked.at[i])) {
            result.unsure |=
                !estimate_has_interval(estimate_ratio(winner->time, other.at[0]->time));
            if (tied++ < MOST_NAMED) {
                result.tied = pool_join(of->memory, result.tied, "; ", label_of(of, other, shown));
            }
        } else if (!*result.next && winner->emulated == ranked.at[i]->emulated) {
            result.next = label_of(of, other, shown);
            result.lead = estimate_ratio(ranked.at[i]->time, winner->time);
        }
    }
    if (tied > MOST_NAMED) {
        result.tied = pool_text(of->memory, "%s; and %zu more", result.tied, tied - MOST_NAMED);
    }
    return result;
}

static const char *contest_setting(const study *of, selection contest) {
    return setting_of(of, contest, axes_with_role(of, ROLE_TUNING | ROLE_PLATFORM));
}

void list_winners(const section *from, table *into, size_t most) {
    group_list contests = contests_of(from->of);
    for (size_t i = 0; i < contests.count && i < most; i++) {
        outcome result = outcome_of(from->of, contests.at[i]);
        table_row(into);
        table_text(into, "Study", from->of->name);
        table_text(into, "Problem", contest_setting(from->of, contests.at[i]));
        bool uncontested_law = from->of->varying[AXIS_LAW] && contests.at[i].count == 1;
        table_text(into, "Fastest", uncontested_law ? "" : result.winner);
        table_estimate(into, "Time per step", UNIT_SECONDS, contests.at[i].at[0]->time);
        table_estimate(into, "Lead", UNIT_RATIO, result.lead);
        table_text(into, "Over", result.next);
        table_text(into, "Tied with", result.tied);
    }
}

static void tell_winner(section *into, selection ranked) {
    pool *memory = into->memory;
    outcome result = outcome_of(into->of, ranked);
    const char *setting = contest_setting(into->of, ranked);
    const char *time = estimate_in(memory, ranked.at[0]->time, UNIT_SECONDS);
    estimate updates = quantity_of(&updates_per_second, ranked.at[0]);
    if (ranked.count == 1) {
        const char *rate = value_in(memory, updates.value, UNIT_AMOUNT);
        section_finding(into, "%s takes %s a step in %s%s.", result.winner, time, setting,
                        *rate ? pool_text(memory, ": %s body updates a second", rate) : "");
        return;
    }
    const char *tie =
        !*result.tied   ? ""
        : result.unsure ? pool_text(memory, " Samples are too few to tell it from %s.", result.tied)
                        : pool_text(memory, " It is tied with %s.", result.tied);
    const char *lead = !*result.next
                           ? ""
                           : pool_text(memory, " It is %s as fast as %s.",
                                       estimate_in(memory, result.lead, UNIT_RATIO), result.next);
    section_finding(into, "%s %s in %s, at %s a step.%s%s", result.winner,
                    *result.tied ? "has the shortest time" : "is fastest", setting, time, tie,
                    lead);
}

static void tabulate(section *into, selection ranked) {
    table *rows = section_table(into, "ranking", "Ranking",
                                "Within each problem, machine and number of workers. A case is "
                                "tied when the interval of its ratio to the fastest holds 1.");
    const record *winner = ranked.at[0];
    for (size_t i = 0; i < ranked.count; i++) {
        const record *one = ranked.at[i];
        section_row(into, rows, selection_of(into->of, ranked.at[i]), NULL);
        table_number(rows, "Place", UNIT_EXACT, (double)i + 1);
        table_estimate(rows, time_per_step.axis.title, UNIT_SECONDS, one->time);
        table_estimate(rows, "Time / fastest", UNIT_RATIO,
                       i ? estimate_ratio(one->time, winner->time) : estimate_bare(1));
        table_text(rows, "Verdict", i == 0 ? "fastest" : ties(winner, one) ? "tied" : "");
        table_estimate(rows, updates_per_second.axis.title, UNIT_AMOUNT,
                       quantity_of(&updates_per_second, one));
        table_number(rows, "Cold first step", UNIT_SECONDS,
                     json_get_number(one->json, "cold_seconds", NAN));
    }
}

void analyse_variants(section *into) {
    const study *of = into->of;
    group_list contests = contests_of(of);
    for (size_t i = 0; i < contests.count; i++) {
        tabulate(into, contests.at[i]);
    }
    if (contests.count) {
        tell_winner(into, contests.at[0]);
    }

    // One variant at several values of a numeric option is a line, and drawn elsewhere.
    group_list rivals = rival_groups(of, of->timed);
    for (size_t g = 0; g < rivals.count; g++) {
        axis_set varying = axes_varying(of, rivals.at[g]);
        bool distinct = of->timed.count == 1;
        for (size_t i = 0; i < of->axis_count; i++) {
            distinct |= varying[i] && isnan(level_at(of, rivals.at[g].at[0], i).number);
        }
        if (!distinct) {
            continue;
        }
        plot *made =
            chart_bars(into, "variants", "variants side by side", rivals.at[g], &time_per_step);
        made->caption = "The fastest is at the top. Lines are 95% intervals.";
        made->minor = repeats_earlier(rivals, g);
    }
}
