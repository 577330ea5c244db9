// Rooflines: one for each level of memory whose traffic is known.

#include "harness/counters/report/counts.h"

#include <math.h>
#include <string.h>

enum { LINE_BYTES = 64 };

typedef struct {
    const char *ceiling; // its key under a record's `ceilings`
    const char *title;
    const char *counter; // of the traffic that comes from it
    double bytes;        // for each count
} memory_level;

static const memory_level levels[] = {
    {"memory", "memory", "memory-bytes", 1},
    {"l3", "L3", "l2-misses", LINE_BYTES},
    {"l2", "L2", "l1-misses", LINE_BYTES},
};
enum { LEVEL_COUNT = sizeof levels / sizeof *levels };

static const json_t *part_of(const record *one, const char *part, const char *name) {
    return json_object_get(json_object_get(one->json, part), name);
}

// Stray traffic places no point: less than a line in a step, or the first touches of a working set
// that a simulated cache holds with ease.
static double intensity(const record *one, const memory_level *level) {
    const json_t *flops = part_of(one, "counters", "flops");
    const json_t *traffic = part_of(one, "counters", level->counter);
    const char *build = json_get_text(one->json, "build", "");
    double bytes = level->bytes * json_get_number(traffic, "value", NAN);
    double rate = json_get_number(part_of(one, "derived", "flops_per_second"), "value", 0);
    bool held = json_get_number(one->json, "working_set_bytes", NAN) <
                json_get_number(traffic, "cache_bytes", 0) / 2;
    bool sound = rate > 0 && !held && bytes >= LINE_BYTES &&
                 strcmp(json_get_text(traffic, "build", build), build) == 0;
    return sound ? json_get_number(flops, "value", NAN) / bytes : NAN;
}

// Records of several runs hold several measurements. Noise only lowers a ceiling.
static double ceiling_of(selection records, const char *name, const char *key) {
    double best = NAN;
    for (size_t i = 0; i < records.count; i++) {
        best = fmax(best, json_get_number(part_of(records.at[i], "ceilings", name), key, NAN));
    }
    return best;
}

// From `least` to `most` flops a byte, widened to show both sides of the ridge.
static void add_roof(plot *made, selection records, const memory_level *level, series_style style,
                     double least, double most) {
    double peak = ceiling_of(records, "peak", "flops_per_second");
    double bandwidth = ceiling_of(records, level->ceiling, "bytes_per_second");
    double ridge = peak / bandwidth;
    if (!isfinite(ridge)) {
        return;
    }
    const char *title = pool_text(made->memory, "%.3g GB/s from %s, %.3g Gflop/s", bandwidth / 1e9,
                                  level->title, peak / 1e9);
    plot_series *roof = plot_add_series(made, title, style, (int)(level - levels));
    least = fmin(least, ridge) / 4;
    plot_add_point(made, roof, least, estimate_bare(least * bandwidth));
    plot_add_point(made, roof, ridge, estimate_bare(peak));
    plot_add_point(made, roof, 4 * fmax(most, ridge), estimate_bare(peak));
}

static plot *start_plot(section *into, selection records, const char *kind, const char *title) {
    plot *made = section_plot(into, kind, title, PLOT_LINES);
    axis_set shown = axes_union(into->of, axes_varying(into->of, records), into->of->method);
    made->subtitle = conditions_of(into->of, records, shown);
    made->x = (plot_axis){"Flops per byte", UNIT_PLAIN, SCALE_LOG};
    made->y = (plot_axis){"Flops per second", UNIT_AMOUNT, SCALE_LOG};
    return made;
}

static const char *why_no_ceilings(pool *memory, selection records) {
    const char *reason =
        json_get_text(json_object_get(records.at[0]->json, "ceilings"), "reason", NULL);
    return reason ? pool_text(memory, " Ceilings are missing: %s.", reason) : "";
}

// What the points rest on, for the title.
static const char *mark_of(pool *memory, selection placed, const memory_level *level) {
    const char *mark = "";
    for (size_t i = 0; i < 2 * placed.count && strcmp(mark, "simulated") != 0; i++) {
        const record *one = placed.at[i / 2];
        const char *own =
            count_mark(memory, one, part_of(one, "counters", i % 2 ? "flops" : level->counter));
        mark = *own ? own : mark;
    }
    return *mark ? pool_text(memory, " (%s counts)", mark) : "";
}

static void add_points(section *into, plot *made, selection placed, const memory_level *level) {
    const study *of = into->of;
    axis_set series_axes = axes_minus(of, axes_varying(of, placed), AXIS_GRAINS);
    group_list lines = group_by(of, placed, series_axes);
    for (size_t s = 0; s < lines.count; s++) {
        selection line = lines.at[s];
        plot_series *series = plot_add_series(made, label_of(of, line, series_axes), SERIES_POINTS,
                                              method_style(into, line));
        series->marker = (int)s;
        for (size_t i = 0; i < line.count; i++) {
            const record *one = line.at[i];
            double flops = json_get_number(part_of(one, "counters", "flops"), "value", NAN);
            plot_add_point(
                made, series, intensity(one, level),
                (estimate){flops / one->time.value, flops / one->time.high, flops / one->time.low});
        }
    }
}

static bool chart_level(section *into, selection records, const memory_level *level) {
    pool *memory = into->memory;
    selection placed = {0};
    double least = INFINITY;
    double most = 0;
    for (size_t i = 0; i < records.count; i++) {
        double x = intensity(records.at[i], level);
        if (isfinite(x)) {
            APPEND(memory, placed, records.at[i]);
            least = fmin(least, x);
            most = fmax(most, x);
        }
    }
    if (!placed.count) {
        return false;
    }
    const char *title =
        pool_text(memory, "roofline of %s%s", level->title, mark_of(memory, placed, level));
    plot *made = start_plot(into, placed, pool_text(memory, "roofline %s", level->title), title);
    made->x.title = pool_text(memory, "Flops per byte from %s", level->title);
    add_roof(made, records, level, SERIES_GUIDE, least, most);
    add_points(into, made, placed, level);
    size_t absent = records.count - placed.count;
    made->caption = pool_text(
        memory,
        "Times are measured, and so is the roof, by likwid-bench. Flops include idle lanes.%s%s",
        absent ? pool_text(memory, " Not shown, for want of traffic or of a count: %s.",
                           counted(memory, (double)absent, "case"))
               : "",
        why_no_ceilings(memory, records));
    return true;
}

static const char *why_no_points(const record *one) {
    const json_t *rate = part_of(one, "derived", "flops_per_second");
    if (json_get_number(rate, "value", NAN) == 0) {
        return "the stage does no double-precision arithmetic";
    }
    return json_get_text(
        part_of(one, "counters", "flops"), "reason",
        json_get_text(rate, "reason",
                      "no traffic was counted in memory-bytes, l1-misses or l2-misses"));
}

static void chart_ceilings(section *into, selection records) {
    plot *made = start_plot(into, records, "roofline", "ceilings of the roofline, with no points");
    for (size_t i = 0; i < LEVEL_COUNT; i++) {
        add_roof(made, records, &levels[i], SERIES_MODEL, 0.25, 8);
    }
    made->caption = pool_text(into->memory, "The roofline has no points: %s.%s",
                              why_no_points(records.at[0]), why_no_ceilings(into->memory, records));
    if (!made->series.count) {
        section_finding(into, "%s", made->caption);
    }
}

void analyse_roofline(section *into) {
    const study *of = into->of;
    selection asked = {0};
    for (size_t i = 0; i < of->timed.count; i++) {
        if (json_is_object(json_object_get(of->timed.at[i]->json, "ceilings"))) {
            APPEND(of->memory, asked, of->timed.at[i]);
        }
    }
    group_list roofs =
        group_by(of, asked, axes_with_role(of, ROLE_WORKERS | ROLE_PLATFORM | ROLE_MACHINE));
    groups_rank(roofs);
    for (size_t g = 0; g < roofs.count; g++) {
        bool drawn = false;
        for (size_t i = 0; i < LEVEL_COUNT; i++) {
            drawn |= chart_level(into, roofs.at[g], &levels[i]);
        }
        if (!drawn) {
            chart_ceilings(into, roofs.at[g]);
        }
    }
}
