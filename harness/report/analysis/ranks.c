// What ranks cost: overhead, the best granularity, traffic, and a model of a large cluster.

#include "harness/report/analysis/analyses.h"
#include "harness/report/analysis/bases.h"
#include "harness/report/analysis/charts.h"

#include <math.h>

enum { MODELLED_NODES = 1024 };

static double parallel_number(const record *one, const char *key) {
    return json_get_number(json_object_get(one->json, "parallel"), key, NAN);
}

static bool shares_cpus(const record *one) {
    return json_get_flag(json_object_get(one->json, "parallel"), "oversubscribed");
}

static double most_of_a_rank(const record *one, const char *key) {
    const json_t *ranks = json_object_get(one->json, "per_rank");
    double most = NAN;
    for (size_t r = 0; r < json_array_size(ranks); r++) {
        most = fmax(most, json_get_number(json_array_get(ranks, r), key, NAN));
    }
    return most;
}

static estimate parallel_of(const record *one, const quantity *self) {
    return estimate_bare(parallel_number(one, self->detail));
}

static estimate most_of(const record *one, const quantity *self) {
    return estimate_bare(most_of_a_rank(one, self->detail));
}

static const quantity overhead = {
    "overhead", {"Parallel overhead", UNIT_SHARE, SCALE_LINEAR}, parallel_of, "overhead"};
static const quantity imbalance = {
    "work_imbalance", {"Work imbalance", UNIT_SHARE, SCALE_LINEAR}, parallel_of, "work_imbalance"};
static const quantity messages = {"messages",
                                  {"Most messages of a rank in a step", UNIT_PLAIN, SCALE_LINEAR},
                                  most_of,
                                  "messages"};
static const quantity traffic = {
    "bytes", {"Most bytes of a rank in a step", UNIT_BYTES, SCALE_LINEAR}, most_of, "bytes"};
static const quantity rank_memory = {"rank_memory",
                                     {"Peak memory of a rank", UNIT_BYTES, SCALE_LINEAR},
                                     most_of,
                                     "peak_memory_bytes"};

static void tabulate(section *into, selection divided) {
    static const char *const times[][2] = {{"computing", "Computing"},
                                           {"exchanging", "Exchanging"},
                                           {"waiting", "Waiting"},
                                           {"migrating", "Migrating"}};
    const quantity *const shown[] = {&overhead, &imbalance, &messages, &traffic, &rank_memory};
    table *rows =
        section_table(into, "ranks", "What the ranks did",
                      "Times are of a step, as means over the ranks. Overhead is the share "
                      "that is not computing. Imbalance is the most work over the mean, less 1.");
    for (size_t i = 0; i < divided.count; i++) {
        record *one = divided.at[i];
        section_row(into, rows, selection_of(into->of, one), NULL);
        for (size_t k = 0; k < sizeof times / sizeof *times; k++) {
            table_number(rows, times[k][1], UNIT_SECONDS, parallel_number(one, times[k][0]));
        }
        for (size_t k = 0; k < sizeof shown / sizeof(quantity *); k++) {
            table_estimate(rows, shown[k]->axis.title, shown[k]->axis.in,
                           quantity_of(shown[k], one));
        }
        table_text(rows, "Remark", shares_cpus(one) ? "ranks shared CPUs" : "");
    }
}

static void chart_along_ranks(section *into, selection records, const char *kind,
                              const quantity *what) {
    sweep_list sweeps = sweeps_along(into->of, records_with(into->of, records, what), AXIS_RANKS);
    for (size_t i = 0; i < sweeps.count; i++) {
        plot *made = chart_sweep(into, kind, kind, &sweeps.at[i], what);
        for (size_t r = 0; what == &overhead && r < sweeps.at[i].records.count; r++) {
            if (shares_cpus(sweeps.at[i].records.at[r])) {
                made->caption = "Where ranks shared CPUs, waiting for a CPU counts as overhead.";
            }
        }
    }
}

// Yan and Regueiro's computational granularity: one problem on ever more cores.
static void chart_granularity(section *into, const sweep *lines) {
    plot *made = chart_sweep(into, "granularity", "time against grains for each core", lines,
                             &time_per_step);
    made->x = (plot_axis){"Grains for each core", UNIT_PLAIN, SCALE_LOG};
    made->caption = "A rank's thread counts as a core, also where ranks shared CPUs.";
    const record *best = lines->records.at[0];
    for (size_t s = 0; s < lines->lines.count; s++) {
        plot_series *series = made->series.at[s];
        series->points.count = 0;
        for (size_t i = 0; i < lines->lines.at[s].count; i++) {
            const record *one = lines->lines.at[s].at[i];
            plot_add_point(made, series, one->grains / one->workers, one->time);
            best = one->time.value < best->time.value ? one : best;
        }
    }
    made->series.count = lines->lines.count; // published values were placed by ranks
    double grains = best->grains / best->workers;
    made->subtitle = pool_text(into->memory, "%s. Fastest with %s for each core", made->subtitle,
                               counted(into->memory, round(grains), "grain"));
    plot_add_reference(made, (plot_reference){true, grains, NULL});
}

static double used_option(const record *one, const char *name) {
    return json_get_number(json_object_get(one->json, "used_options"), name, NAN);
}

// The time for a unit of work is that of the fewest ranks, and the counts are those of the most.
// Nothing overlaps, and every message crosses the network, which a node's ranks share.
static void project(section *into, selection line) {
    record *first = line.at[0];
    record *last = line.at[line.count - 1];
    double work_time = parallel_number(first, "computing") / most_of_a_rank(first, "work");
    double computing = work_time * most_of_a_rank(last, "work");
    double latency = used_option(last, "latency");
    double bandwidth = used_option(last, "bandwidth");
    if (shares_cpus(first) || !isfinite(computing + latency + bandwidth)) {
        return;
    }
    double cores = json_get_number(json_object_get(last->json, "machine"), "cores", 1);
    double on_node = fmax(1, floor(cores / json_get_number(last->json, "threads", 1)));
    double ranks = json_get_number(last->json, "ranks", 1);
    table *rows = section_table(
        into, "model of a cluster", "A model of weak scaling on a cluster",
        "Modelled, not measured. Computing is scaled from the fewest ranks, and messages and bytes "
        "are those counted on the most. Each step also has one reduction, of log2(ranks) "
        "latencies.");
    for (int nodes = 1; nodes <= MODELLED_NODES; nodes *= 4) {
        double talking = (most_of_a_rank(last, "messages") + log2(nodes * on_node)) * latency +
                         most_of_a_rank(last, "bytes") * on_node / bandwidth;
        section_row(into, rows, line, axes_plus(into->of, NULL, AXIS_RANKS));
        table_number(rows, "Nodes", UNIT_EXACT, nodes);
        table_number(rows, "Ranks on a node", UNIT_EXACT, on_node);
        table_number(rows, "Grains in all", UNIT_AMOUNT, last->grains / ranks * on_node * nodes);
        table_number(rows, "Latency", UNIT_SECONDS, latency);
        table_number(rows, "Bandwidth, a second", UNIT_BYTES, bandwidth);
        table_number(rows, "Modelled time per step", UNIT_SECONDS, computing + talking);
        table_number(rows, "Modelled efficiency", UNIT_SHARE,
                     work_time * most_of_a_rank(first, "work") / (computing + talking));
    }
}

static void analyse_weak_ranks(section *into) {
    const study *of = into->of;
    selection weak = records_with(of, weak_scaling_records(of, AXIS_RANKS), &messages);
    chart_along_ranks(into, weak, "overhead in weak scaling", &overhead);
    chart_along_ranks(into, weak, "messages in weak scaling", &messages);
    chart_along_ranks(into, weak, "memory in weak scaling", &rank_memory);
    sweep_list sweeps = sweeps_along(of, weak, AXIS_RANKS);
    for (size_t i = 0; i < sweeps.count; i++) {
        for (size_t s = 0; s < sweeps.at[i].lines.count; s++) {
            project(into, sweeps.at[i].lines.at[s]);
        }
    }
}

void analyse_ranks(section *into) {
    const study *of = into->of;
    selection divided = records_with(of, of->timed, &overhead);
    if (!divided.count) {
        return;
    }
    tabulate(into, group_by(of, divided, axes_with_role(of, 0)).at[0]);
    chart_along_ranks(into, divided, "overhead", &overhead);
    chart_along_ranks(into, divided, "imbalance", &imbalance);
    sweep_list sweeps = sweeps_along(of, of->timed, AXIS_RANKS);
    for (size_t i = 0; i < sweeps.count; i++) {
        chart_granularity(into, &sweeps.at[i]);
    }
    analyse_weak_ranks(into);
}
