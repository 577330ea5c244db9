// Strong and weak scaling, over threads and over ranks.

#include "harness/fits.h"
#include "harness/report/analysis/analyses.h"
#include "harness/report/analysis/bases.h"
#include "harness/report/analysis/charts.h"

#include <math.h>
#include <string.h>

static double cores_of(const record *one) {
    return json_get_number(json_object_get(one->json, "machine"), "cores", NAN);
}

// Ranks may lie on other nodes, so their driver has to say whether they outnumber the CPUs.
static bool oversubscribed(const record *one) {
    double cpus = json_get_number(json_object_get(one->json, "machine"), "threads", INFINITY);
    return json_get_number(one->json, "threads", 1) * json_get_number(one->json, "jobs", 1) >
               cpus ||
           json_get_flag(json_object_get(one->json, "parallel"), "oversubscribed");
}

// NaN with fewer than two points, where it would only repeat Karp and Flatt's fraction.
static estimate amdahl_of(pool *memory, selection line) {
    double *workers = pool_take(memory, line.count, sizeof *workers);
    estimate *speedups = pool_take(memory, line.count, sizeof *speedups);
    size_t count = 0;
    for (size_t i = 0; i < line.count; i++) {
        const record *one = line.at[i];
        if (one->workers > 1 && one->base->workers == 1 && !oversubscribed(one)) {
            workers[count] = one->workers;
            speedups[count++] = quantity_of(&speedup, one);
        }
    }
    return count > 1 ? fit_amdahl(workers, speedups, count) : estimate_bare(NAN);
}

static const char *bases_text(const study *of, selection records) {
    const char *text = "";
    for (size_t i = 0; i < records.count; i++) {
        if (!strstr(text, base_text(of, records.at[i]))) {
            text = pool_join(of->memory, text, " or ", base_text(of, records.at[i]));
        }
    }
    return text;
}

static double widest_in(const plot *made) {
    double widest = 1;
    for (size_t s = 0; s < made->series.count; s++) {
        for (size_t i = 0; i < made->series.at[s]->points.count; i++) {
            widest = fmax(widest, made->series.at[s]->points.at[i].x);
        }
    }
    return widest;
}

// Amdahl's law from the fewest workers to the most. With no serial part it is the ideal.
static void add_law(plot *into, plot_series *series, double serial, double least, double most) {
    int steps = serial == 0 ? 1 : 40;
    for (int i = 0; i <= steps; i++) {
        double workers = least * pow(most / least, (double)i / steps);
        plot_add_point(into, series, workers, estimate_bare(1 / (serial + (1 - serial) / workers)));
    }
}

static plot *chart_scaling(section *into, const char *kind, const sweep *lines,
                           const quantity *what) {
    const study *of = into->of;
    bool ranks = lines->along == AXIS_RANKS;
    plot *made = chart_sweep(into, ranks ? pool_text(into->memory, "%s ranks", kind) : kind, kind,
                             lines, what);
    made->subtitle =
        pool_text(into->memory, "%s. Against %s", made->subtitle, bases_text(of, lines->records));
    double widest = widest_in(made);
    if (widest > 32) {
        made->x.scale = SCALE_LOG;
    }
    double cores = cores_of(lines->records.at[0]);
    if (!ranks && !lines->series[AXIS_MACHINE] && cores < widest) {
        plot_add_reference(made,
                           (plot_reference){true, cores, counted(into->memory, cores, "core")});
    }
    if (what == &efficiency) {
        plot_add_reference(made, (plot_reference){false, 1, "ideal"});
    }
    return made;
}

static void chart_speedup(section *into, const sweep *lines) {
    enum { MOST_FITS_DRAWN = 3 };
    plot *made = chart_scaling(into, "speedup", lines, &speedup);
    made->y.scale = made->x.scale;
    made->caption = "Strong scaling: the problem stays the same. Bars are 95% intervals.";
    double least = lines->lines.at[0].at[0]->workers;
    add_law(made, plot_add_series(made, "ideal", SERIES_GUIDE, 0), 0, least, widest_in(made));
    for (size_t s = 0; s < lines->lines.count && lines->lines.count <= MOST_FITS_DRAWN; s++) {
        selection line = lines->lines.at[s];
        double serial = amdahl_of(into->memory, line).value;
        if (!(serial > 0 && serial < 1)) {
            continue;
        }
        const char *title = pool_text(into->memory, "Amdahl fit, %s serial",
                                      value_in(into->memory, serial, UNIT_SHARE));
        add_law(made, plot_add_series(made, title, SERIES_MODEL, made->series.at[s]->colour),
                serial, line.at[0]->workers, line.at[line.count - 1]->workers);
    }
}

static void tabulate_point(section *into, table *rows, record *one, bool strong) {
    estimate gain = quantity_of(&speedup, one);
    section_row(into, rows, selection_of(into->of, one), NULL);
    if (!strong) {
        table_number(rows, "Grains in all", UNIT_EXACT, one->grains);
    }
    table_estimate(rows, time_per_step.axis.title, UNIT_SECONDS, one->time);
    table_estimate(rows, strong ? "Speedup" : "Scaled speedup", UNIT_RATIO, gain);
    table_estimate(rows, "Efficiency", UNIT_SHARE, quantity_of(&efficiency, one));
    if (strong && one->base->workers == 1) {
        table_estimate(rows, "Karp–Flatt fraction", UNIT_SHARE, karp_flatt(gain, one->workers));
    }
    table_text(rows, "Against", base_text(into->of, one));
    table_text(rows, "Remark",
               oversubscribed(one)                           ? "more threads than CPUs"
               : one->workers > 1 && gain.low > one->workers ? "superlinear"
                                                             : "");
}

static void tabulate_strong(section *into, const sweep *lines) {
    const char *key = into->of->axes[lines->along].key;
    table *points = section_table(into, pool_text(into->memory, "scaling %s", key),
                                  pool_text(into->memory, "Strong scaling over %s", key),
                                  "The Karp–Flatt fraction is the serial share that would explain "
                                  "each speedup. If it grows with the workers, overhead does.");
    table *fits =
        section_table(into, pool_text(into->memory, "amdahl %s", key),
                      pool_text(into->memory, "Amdahl fits over %s", key),
                      "Without the cases that have more threads than CPUs. A negative "
                      "fraction means superlinear speedup, which the law cannot explain.");
    for (size_t s = 0; s < lines->lines.count; s++) {
        selection line = lines->lines.at[s];
        for (size_t i = 0; i < line.count; i++) {
            tabulate_point(into, points, line.at[i], true);
        }
        estimate serial = amdahl_of(into->memory, line);
        if (isnan(serial.value)) {
            continue;
        }
        section_row(into, fits, line, lines->swept);
        table_estimate(fits, "Serial fraction", UNIT_SHARE, serial);
        if (serial.low > 0) {
            table_estimate(fits, "Limit of speedup", UNIT_RATIO,
                           (estimate){1 / serial.value, 1 / serial.high, 1 / serial.low});
        }
    }
}

// The case with the highest speedup, among those with more workers than their line began with.
static record *best_point(const sweep *lines, size_t *line) {
    record *best = lines->lines.at[0].at[1];
    *line = 0;
    for (size_t s = 0; s < lines->lines.count; s++) {
        for (size_t i = 1; i < lines->lines.at[s].count; i++) {
            record *one = lines->lines.at[s].at[i];
            if (one->emulated <= best->emulated &&
                quantity_of(&speedup, one).value > quantity_of(&speedup, best).value) {
                best = one;
                *line = s;
            }
        }
    }
    return best;
}

static void tell(section *into, const sweep *lines, bool strong) {
    const study *of = into->of;
    pool *memory = into->memory;
    size_t line = 0;
    record *best = best_point(lines, &line);
    selection one = selection_of(of, best);
    estimate gain = quantity_of(&speedup, best);
    const char *label = label_of(of, one, axes_union(of, lines->series, of->method));
    const char *workers = axes_text(of, one, axes_plus(of, NULL, lines->along));
    const char *share = estimate_in(memory, quantity_of(&efficiency, best), UNIT_SHARE);
    const char *setting = setting_of(of, one, axes_union(of, lines->series, lines->swept));
    if (!strong) {
        section_finding(into, "Weak scaling: %s keeps an efficiency of %s on %s with %s.", label,
                        share, workers, counted(memory, best->grains, "grain"));
        return;
    }
    estimate serial = amdahl_of(memory, lines->lines.at[line]);
    const char *law = gain.low > best->workers ? " That is superlinear."
                      : serial.value > 0
                          ? pool_text(memory, " Amdahl's law fits a serial share of %s.",
                                      estimate_in(memory, serial, UNIT_SHARE))
                          : "";
    section_finding(into,
                    "The best speedup in %s is %s, by %s on %s against %s: an efficiency of %s.%s",
                    *setting ? setting : "this study", estimate_in(memory, gain, UNIT_RATIO), label,
                    workers, base_text(of, best), share, law);
}

static void analyse_strong(section *into, size_t along) {
    const study *of = into->of;
    sweep_list sweeps = sweeps_along(of, records_with(of, of->timed, &speedup), along);
    for (size_t i = 0; i < sweeps.count; i++) {
        chart_speedup(into, &sweeps.at[i]);
        chart_scaling(into, "efficiency", &sweeps.at[i], &efficiency)->caption =
            "Speedup over the number of workers. Above 100% it is superlinear.";
        tabulate_strong(into, &sweeps.at[i]);
    }
    if (sweeps.count) {
        tell(into, &sweeps.at[0], true);
    }
}

static void analyse_weak(section *into, size_t along) {
    const study *of = into->of;
    selection scaled = records_with(of, weak_scaling_records(of, along), &speedup);
    sweep_list sweeps = sweeps_along(of, scaled, along);
    quantity weak = efficiency;
    weak.name = "weak_efficiency"; // so that published strong scaling stays out
    for (size_t i = 0; i < sweeps.count; i++) {
        plot *made = chart_scaling(into, "weak scaling", &sweeps.at[i], &weak);
        plot_add_reference(made, (plot_reference){false, 1, "ideal"});
        made->subtitle = pool_text(into->memory, "%s. The size grows in step with the %s",
                                   made->subtitle, of->axes[along].key);
        made->caption = "The grains named are those of a line's first point.";
        table *rows = section_table(
            into, pool_text(into->memory, "weak scaling %s", of->axes[along].key),
            pool_text(into->memory, "Weak scaling over %s", of->axes[along].key),
            "Grains are those at the fewest workers. Speedup and efficiency are per grain.");
        for (size_t r = 0; r < sweeps.at[i].records.count; r++) {
            tabulate_point(into, rows, sweeps.at[i].records.at[r], false);
        }
    }
    if (sweeps.count) {
        tell(into, &sweeps.at[0], false);
    }
}

void analyse_scaling(section *into) {
    static const size_t axes[] = {AXIS_THREADS, AXIS_RANKS};
    for (size_t i = 0; i < 2; i++) {
        analyse_strong(into, axes[i]);
        analyse_weak(into, axes[i]);
    }
}
