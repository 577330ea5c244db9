// Our variants against other projects' code, each peer at its best setting.

#include "harness/report/analysis/analyses.h"
#include "harness/report/analysis/charts.h"

#include <math.h>

// A scene filled with another shape has a few grains more or fewer.
#define LIKE_SIZE 1.1

static bool same_problem(const record *a, const record *b) {
    return a->levels[AXIS_SHAPE] == b->levels[AXIS_SHAPE] &&
           a->levels[AXIS_GRAINS] == b->levels[AXIS_GRAINS];
}

// The peer's fastest case of our problem or, for a peer that lacks our shape, of a like size.
static record *counterpart(const record *ours, selection ranked_peer) {
    record *other_shape = NULL;
    bool has_shape = false;
    for (size_t i = 0; i < ranked_peer.count; i++) {
        record *peer = ranked_peer.at[i];
        if (same_problem(ours, peer)) {
            return peer;
        }
        has_shape |= ours->levels[AXIS_SHAPE] == peer->levels[AXIS_SHAPE];
        if (!other_shape && fabs(log(ours->grains / peer->grains)) < log(LIKE_SIZE)) {
            other_shape = peer;
        }
    }
    return has_shape ? NULL : other_shape;
}

static estimate lead_over(const record *ours, const record *peer) {
    double per_body = same_problem(ours, peer) ? 1 : ours->bodies / peer->bodies;
    return estimate_scaled(estimate_ratio(peer->time, ours->time), per_body);
}

static const char *peer_label(const study *of, record *ours, record *peer) {
    axis_set differing = axes_varying(of, (selection){(record *[]){ours, peer}, 2});
    return label_of(of, selection_of(of, peer), axes_union(of, differing, of->method));
}

static void tabulate(section *into, record *ours, record *peer) {
    table *rows = section_table(into, "peers", "Against peers",
                                "How many times as fast each case is as the peer's fastest case "
                                "of the same problem. Across shapes, the ratio is per body.");
    section_row(into, rows, selection_of(into->of, ours), NULL);
    table_estimate(rows, time_per_step.axis.title, UNIT_SECONDS, ours->time);
    table_text(rows, "Peer", peer_label(into->of, ours, peer));
    table_estimate(rows, "Peer's time per step", UNIT_SECONDS, peer->time);
    table_estimate(rows, "Times as fast", UNIT_RATIO, lead_over(ours, peer));
    estimate lead = lead_over(ours, peer);
    table_text(rows, "Verdict", is_tie(lead) ? "tied" : lead.value > 1 ? "faster" : "slower");
}

static void compare_with(section *into, selection ours, record *peer, bool tell) {
    const study *of = into->of;
    axis_set shown = axes_union(of, axes_varying(of, ours), of->method);
    const char *name = peer_label(of, ours.at[0], peer);
    plot *made = section_plot(
        into, pool_text(into->memory, "against %s", method_name(of, selection_of(of, peer))),
        pool_text(into->memory, "against %s", name), PLOT_BARS);
    made->subtitle = conditions_of(of, ours, shown);
    made->caption = "Beyond the dotted line, ours is the faster.";
    made->y = (plot_axis){same_problem(ours.at[0], peer) ? "Times as fast as the peer"
                                                         : "Times as fast as the peer, per body",
                          UNIT_RATIO, SCALE_AUTO};
    plot_add_reference(made, (plot_reference){.value = 1});
    for (size_t i = 0; i < ours.count; i++) {
        selection one = selection_of(of, ours.at[i]);
        plot_add_point(made, plot_add_series(made, NULL, SERIES_MEASURED, method_style(into, one)),
                       plot_add_row(made, label_of(of, one, shown)), lead_over(ours.at[i], peer));
        tabulate(into, ours.at[i], peer);
    }
    if (tell) {
        section_finding(into, "%s is %s as fast as %s%s in %s%s.",
                        label_of(of, selection_of(of, ours.at[0]), shown),
                        estimate_in(into->memory, lead_over(ours.at[0], peer), UNIT_RATIO), name,
                        same_problem(ours.at[0], peer) ? "" : ", per body,",
                        setting_of(of, ours, shown),
                        is_tie(lead_over(ours.at[0], peer)) ? ", which is a tie" : "");
    }
}

static bool same_setting(const study *of, const record *a, const record *b) {
    for (size_t i = 0; i < of->axis_count; i++) {
        if ((of->axes[i].role & (ROLE_PROBLEM | ROLE_WORKERS | ROLE_MACHINE)) && i != AXIS_SHAPE &&
            a->levels[i] != b->levels[i]) {
            return false;
        }
    }
    return true;
}

void analyse_peers(section *into) {
    const study *of = into->of;
    selection own = {0};
    selection others = {0};
    for (size_t i = 0; i < of->timed.count; i++) {
        selection *side = of->timed.at[i]->peer ? &others : &own;
        APPEND(of->memory, *side, of->timed.at[i]);
    }
    group_list rivals = rival_groups(of, own);
    size_t shapes = level_count(of, own, AXIS_SHAPE);
    group_list peers = group_by(of, others, of->method);
    for (size_t p = 0; p < peers.count; p++) {
        selection ranked = fastest_first(of, peers.at[p]);
        int told_shape = -1;
        for (size_t g = 0; g < rivals.count; g++) {
            const record *ours = rivals.at[g].at[0];
            selection alike = {0};
            for (size_t i = 0; i < ranked.count; i++) {
                if (same_setting(of, ours, ranked.at[i])) {
                    APPEND(of->memory, alike, ranked.at[i]);
                }
            }
            record *peer = counterpart(ours, alike);
            if (!peer) {
                continue;
            }
            // In a study of several shapes, each has its own sentence.
            bool tell = told_shape < 0 || (g < shapes && ours->levels[AXIS_SHAPE] != told_shape);
            compare_with(into, rivals.at[g], peer, tell);
            told_shape = ours->levels[AXIS_SHAPE];
        }
    }
}
