// The roofline: a roof for each level of memory, and a point for each case at each level whose
// traffic is known.

#include "harness/counters/report/counts.h"

#include <math.h>
#include <string.h>

enum { LINE_BYTES = 64 };

typedef struct {
    const char *ceiling; // its key under a record's `ceilings`
    const char *title;
    const char *counter; // of the traffic that comes from it; NULL if there is none
    double bytes;        // for each count
} memory_level;

static const memory_level levels[] = {
    {"l1", "L1", NULL, 0},
    {"l2", "L2", "l1-misses", LINE_BYTES},
    {"l3", "L3", "l2-misses", LINE_BYTES},
    {"memory", "memory", "memory-bytes", 1},
};
enum { LEVEL_COUNT = sizeof levels / sizeof *levels };

static const json_t *part_of(const record *one, const char *part, const char *name) {
    return json_object_get(json_object_get(one->json, part), name);
}

// A count without an interval, such as a simulated one, leaves a rate that of its time.
static estimate count_at(const record *one, const char *name) {
    estimate count = count_estimate(part_of(one, "counters", name), "value");
    return estimate_has_interval(count) ? count : (estimate){count.value, count.value, count.value};
}

// NULL if the case has a place on the vertical axis.
static const char *why_no_rate(const record *one) {
    const json_t *rate = part_of(one, "derived", "flops_per_second");
    double value = json_get_number(rate, "value", NAN);
    if (value == 0) {
        return "the stage does no double-precision arithmetic";
    }
    return value > 0 ? NULL
                     : json_get_text(part_of(one, "counters", "flops"), "reason",
                                     json_get_text(rate, "reason", "there is no count of flops"));
}

// NULL if the case has a point at this level. Stray traffic places none: less than a line in a
// step, or the first touches of a working set that a simulated cache holds with ease.
static const char *why_no_traffic(pool *memory, const record *one, const memory_level *level) {
    if (!level->counter) {
        return "no counter gives the bytes that loads and stores move";
    }
    const json_t *traffic = part_of(one, "counters", level->counter);
    const char *build = json_get_text(one->json, "build", "");
    double bytes = level->bytes * json_get_number(traffic, "value", NAN);
    if (!traffic) {
        return pool_text(memory, "the study does not ask for %s", level->counter);
    }
    if (isnan(bytes)) {
        return pool_text(memory, "there is no count of %s", level->counter);
    }
    if (strcmp(json_get_text(traffic, "build", build), build) != 0) {
        return pool_text(memory, "%s is of another build than the time", level->counter);
    }
    bool held = json_get_number(one->json, "working_set_bytes", NAN) <
                json_get_number(traffic, "cache_bytes", 0) / 2;
    return held || bytes < LINE_BYTES ? "the caches above it hold the working set" : NULL;
}

static bool has_point(pool *memory, const record *one, const memory_level *level) {
    return !why_no_rate(one) && !why_no_traffic(memory, one, level);
}

static estimate intensity(const record *one, const memory_level *level) {
    return estimate_ratio(count_at(one, "flops"),
                          estimate_scaled(count_at(one, level->counter), level->bytes));
}

// Records of several runs hold several measurements. Noise only lowers a roof.
static const json_t *best_roof(selection records, const char *name, const char *key) {
    const json_t *best = NULL;
    for (size_t i = 0; i < records.count; i++) {
        const json_t *roof = part_of(records.at[i], "ceilings", name);
        best = json_get_number(roof, key, 0) > json_get_number(best, key, 0) ? roof : best;
    }
    return best;
}

// Gives a roof its row in the table, or its reason.
static estimate tabulate_roof(section *into, selection records, const char *name,
                              const char *title) {
    bool peak = strcmp(name, "peak") == 0;
    const char *key = peak ? "flops_per_second" : "bytes_per_second";
    const json_t *roof = best_roof(records, name, key);
    if (!roof) {
        const json_t *ceilings = json_object_get(records.at[0]->json, "ceilings");
        tell_left_out(
            into, pool_text(into->memory, "The roof of %s", title),
            json_get_text(json_object_get(ceilings, "reasons"), name,
                          json_get_text(ceilings, "reason", "the records do not have it")));
        return estimate_bare(NAN);
    }
    table *rows =
        section_table(into, "roofs", "Roofs",
                      "Medians of several runs of likwid-bench, on the CPUs of the cases.");
    table_row(rows);
    table_text(rows, "Roof", title);
    table_text(rows, "Build", json_get_text(records.at[0]->json, "build", NULL));
    table_number(rows, "Threads", UNIT_EXACT, json_get_number(records.at[0]->json, "threads", NAN));
    if (into->of->varying[AXIS_MACHINE]) {
        table_text(rows, "Machine", records.at[0]->machine);
    }
    table_text(rows, "Kernel", json_get_text(roof, "kernel", NULL));
    table_number(rows, "Working set", UNIT_BYTES, json_get_number(roof, "bytes", NAN));
    table_estimate(rows, peak ? "Flops per second" : "Bandwidth, a second",
                   peak ? UNIT_AMOUNT : UNIT_BYTES, count_estimate(roof, key));
    return count_estimate(roof, key);
}

typedef struct {
    estimate peak, bandwidth[LEVEL_COUNT];
    double least, most; // flops a byte, of the points and the ridges
} roofline;

static void widen(roofline *roofs, double intensity) {
    roofs->least = fmin(roofs->least, intensity);
    roofs->most = fmax(roofs->most, intensity);
}

#define MARGIN 3 // a factor, beyond the outermost point or ridge

// Up to its ridge. Without a peak it has none.
static void add_slope(plot *made, const roofline *roofs, size_t level) {
    estimate bandwidth = roofs->bandwidth[level];
    const char *title = pool_text(made->memory, "%s: %s/s", levels[level].title,
                                  value_in(made->memory, bandwidth.value, UNIT_BYTES));
    plot_series *slope = plot_add_series(made, title, SERIES_BAND, (int)level);
    const double ends[] = {roofs->least / MARGIN,
                           fmin(roofs->peak.value / bandwidth.value, roofs->most * MARGIN)};
    for (size_t i = 0; i < 2; i++) {
        plot_add_point(made, slope, ends[i], estimate_scaled(bandwidth, ends[i]));
    }
}

// From the first ridge on.
static void add_peak(plot *made, const roofline *roofs) {
    enum { GREY = -1 };
    double widest = NAN;
    for (size_t i = 0; i < LEVEL_COUNT; i++) {
        widest = fmax(widest, roofs->bandwidth[i].value);
    }
    const char *title =
        pool_text(made->memory, "arithmetic: %.3g Gflop/s", roofs->peak.value / 1e9);
    plot_series *flat = plot_add_series(made, title, SERIES_BAND, GREY);
    plot_add_point(made, flat, fmax(roofs->peak.value / widest, roofs->least / MARGIN),
                   roofs->peak);
    plot_add_point(made, flat, roofs->most * MARGIN, roofs->peak);
}

// What the points rest on, for the title.
static const char *mark_of(pool *memory, selection placed) {
    const char *mark = "";
    for (size_t i = 0; i < placed.count * LEVEL_COUNT && strcmp(mark, "simulated") != 0; i++) {
        const record *one = placed.at[i / LEVEL_COUNT];
        const char *counter = levels[i % LEVEL_COUNT].counter;
        const char *own =
            count_mark(memory, one, part_of(one, "counters", counter ? counter : "flops"));
        mark = *own ? own : mark;
    }
    return *mark ? pool_text(memory, " (%s counts)", mark) : "";
}

// A point has the colour of its roof and the marker of its variant, which the key shows once.
static void add_points(section *into, plot *made, selection placed) {
    const study *of = into->of;
    axis_set series_axes = axes_minus(of, axes_varying(of, placed), AXIS_GRAINS);
    group_list lines = group_by(of, placed, series_axes);
    for (size_t s = 0; s < lines.count; s++) {
        const char *title = label_of(of, lines.at[s], series_axes);
        for (size_t level = 0; level < LEVEL_COUNT; level++) {
            plot_series *series = plot_add_series(made, title, SERIES_POINTS, (int)level);
            series->marker = (int)s;
            for (size_t i = 0; i < lines.at[s].count; i++) {
                const record *one = lines.at[s].at[i];
                if (has_point(into->memory, one, &levels[level])) {
                    estimate rate = estimate_ratio(count_at(one, "flops"), one->time);
                    plot_add_labelled_point(made, series, intensity(one, &levels[level]), rate,
                                            NULL);
                    title = NULL;
                }
            }
        }
    }
}

// The cases that have a point. The others' reasons go into the report.
static selection place_cases(section *into, selection records, roofline *roofs) {
    pool *memory = into->memory;
    selection placed = {0};
    for (size_t i = 0; i < records.count; i++) {
        record *one = records.at[i];
        if (why_no_rate(one)) {
            tell_left_out(into, "Points of the roofline", why_no_rate(one));
            continue;
        }
        bool any = false;
        for (const memory_level *level = levels; level < levels + LEVEL_COUNT; level++) {
            const char *reason = why_no_traffic(memory, one, level);
            if (reason) {
                tell_left_out(into, pool_text(memory, "Points under the roof of %s", level->title),
                              reason);
            } else {
                widen(roofs, intensity(one, level).value);
                any = true;
            }
        }
        if (any) {
            APPEND(memory, placed, one);
        }
    }
    return placed;
}

static void chart_roofline(section *into, selection records) {
    const study *of = into->of;
    pool *memory = into->memory;
    roofline roofs = {tabulate_roof(into, records, "peak", "arithmetic"), .least = NAN,
                      .most = NAN};
    for (size_t i = 0; i < LEVEL_COUNT; i++) {
        roofs.bandwidth[i] = tabulate_roof(into, records, levels[i].ceiling, levels[i].title);
        widen(&roofs, roofs.peak.value / roofs.bandwidth[i].value);
    }
    selection placed = place_cases(into, records, &roofs);
    if (isnan(roofs.least)) {
        tell_left_out(into, "The roofline", "it has neither a roof nor a point");
        return;
    }
    plot *made =
        section_plot(into, "roofline",
                     placed.count ? pool_text(memory, "roofline%s", mark_of(memory, placed))
                                  : "roofs of the roofline, with no points",
                     PLOT_LINES);
    made->subtitle =
        conditions_of(of, records, axes_union(of, axes_varying(of, records), of->method));
    made->x =
        (plot_axis){"Flops per byte from the level of the same colour", UNIT_PLAIN, SCALE_LOG};
    made->y = (plot_axis){"Flops per second", UNIT_AMOUNT, SCALE_LOG};
    made->caption =
        "A case has a point for each level that it draws traffic from. Times and roofs "
        "are measured, and bands are 95% intervals. Flops include idle lanes. The table "
        "of what is left out says why a roof or a point is missing.";
    for (size_t i = 0; i < LEVEL_COUNT; i++) {
        if (isfinite(roofs.bandwidth[i].value)) {
            add_slope(made, &roofs, i);
        }
    }
    add_peak(made, &roofs);
    if (placed.count) {
        add_points(into, made, placed);
    }
}

static bool asks_for_traffic(const record *one) {
    bool asks = false;
    for (const memory_level *level = levels; level < levels + LEVEL_COUNT; level++) {
        asks |= level->counter && part_of(one, "counters", level->counter);
    }
    return asks;
}

void analyse_roofline(section *into) {
    const study *of = into->of;
    selection asked = {0};
    for (size_t i = 0; i < of->timed.count; i++) {
        record *one = of->timed.at[i];
        if (json_is_object(json_object_get(one->json, "ceilings"))) {
            APPEND(of->memory, asked, one);
        } else if (part_of(one, "counters", "flops")) {
            tell_left_out(into, "The roofline",
                          why_no_rate(one) ? why_no_rate(one) : "the records have no roofs");
        } else if (asks_for_traffic(one)) {
            tell_left_out(into, "The roofline", "the study does not ask for flops");
        }
    }
    group_list roofs =
        group_by(of, asked, axes_with_role(of, ROLE_WORKERS | ROLE_PLATFORM | ROLE_MACHINE));
    groups_rank(roofs);
    for (size_t g = 0; g < roofs.count; g++) {
        chart_roofline(into, roofs.at[g]);
    }
}
