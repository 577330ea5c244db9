// Misses against granularity, with the sizes at which the working set fills each cache. This is how
// Yan and Regueiro explain superlinear speedup: smaller parts miss less.

#include "harness/counters/report/counts.h"

#include <math.h>

static double working_set(const record *one) {
    return json_get_number(one->json, "working_set_bytes", NAN);
}

// The number of bodies whose working set is `bytes`, on the straight line through the two nearest
// sizes. NaN outside the sizes that ran.
static double bodies_filling(selection line, double bytes) {
    size_t upper = 1;
    while (upper + 1 < line.count && working_set(line.at[upper]) < bytes) {
        upper++;
    }
    const record *small = line.at[upper - 1];
    const record *large = line.at[upper];
    double per_body = (working_set(large) - working_set(small)) / (large->bodies - small->bodies);
    double bodies = small->bodies + (bytes - working_set(small)) / per_body;
    bool within = bodies >= line.at[0]->bodies && bodies <= line.at[line.count - 1]->bodies;
    return per_body > 0 && within ? bodies : NAN;
}

static const char *cache_size(pool *memory, double bytes) {
    bool large = bytes >= 1 << 20;
    return pool_text(memory, "%.4g %s", bytes / (large ? 1 << 20 : 1 << 10), large ? "MiB" : "KiB");
}

// Each thread is taken to have its own L1 and L2, and all to share the L3.
static void mark_caches(plot *made, selection line) {
    static const char *const levels[] = {"l1", "l2", "l3"};
    const json_t *json = line.at[0]->json;
    const json_t *caches = json_object_get(json_object_get(json, "machine"), "caches");
    const char *unmarked = "";
    for (int level = 0; level < 3; level++) {
        double bytes = json_get_number(caches, levels[level], 0);
        double copies = level < 2 ? json_get_number(json, "threads", 1) : 1;
        const char *label = pool_text(made->memory, "L%d, %s%s", level + 1,
                                      copies > 1 ? pool_text(made->memory, "%g × ", copies) : "",
                                      cache_size(made->memory, bytes));
        double bodies = bodies_filling(line, bytes * copies);
        if (bytes > 0 && isfinite(bodies)) {
            plot_add_reference(made,
                               (plot_reference){.at_x = true, .value = bodies, .label = label});
        } else if (bytes > 0) {
            unmarked = pool_join(made->memory, unmarked, "; ", label);
        }
    }
    if (!isfinite(working_set(line.at[0]))) {
        made->caption = "The working set could not be measured, so no cache is marked.";
        return;
    }
    made->caption = pool_text(
        made->memory, "At a vertical line, the pages that a step touches fill that cache.%s",
        *unmarked ? pool_text(made->memory, " Outside these sizes: %s.", unmarked) : "");
}

static void chart_line(section *into, const sweep *lines, selection line) {
    const study *of = into->of;
    plot *made = section_plot(into, "misses", "misses against granularity", PLOT_LINES);
    made->subtitle = conditions_of(of, line, axes_plus(of, NULL, AXIS_GRAINS));
    made->x = (plot_axis){"Bodies", UNIT_PLAIN, SCALE_LOG};
    made->y = (plot_axis){"Misses per body and step", UNIT_PLAIN, SCALE_LINEAR};
    count_list figures = counts_in(of, line, "counters", "per_body");
    for (size_t k = 0; k < figures.count; k++) {
        if (!count_is_of_misses(figures.at[k])) {
            continue;
        }
        quantity what = count_quantity(into->memory, figures.at[k], "");
        plot_series *series = plot_add_series(made, what.axis.title, SERIES_MEASURED,
                                              section_style(into, "caches", figures.at[k].name));
        for (size_t i = 0; i < line.count; i++) {
            plot_add_point(made, series, sweep_place(of, lines, line.at[i]),
                           quantity_of(&what, line.at[i]));
        }
    }
    mark_caches(made, line);
}

static selection records_with_misses(const study *of) {
    selection known = {0};
    for (size_t i = 0; i < of->timed.count; i++) {
        count_list figures =
            counts_in(of, selection_of(of, of->timed.at[i]), "counters", "per_body");
        bool has_misses = false;
        for (size_t k = 0; k < figures.count; k++) {
            has_misses |= count_is_of_misses(figures.at[k]);
        }
        if (has_misses) {
            APPEND(of->memory, known, of->timed.at[i]);
        }
    }
    return known;
}

// Variants differ in their working sets, so each has a plot of its own.
bool analyse_misses(section *into) {
    selection known = records_with_misses(into->of);
    sweep_list sweeps = sweeps_along(into->of, known, AXIS_GRAINS);
    if (known.count && !sweeps.count) {
        tell_left_out(into, "Misses against granularity",
                      "it needs the misses of several `grains`");
    }
    for (size_t s = 0; s < sweeps.count; s++) {
        for (size_t i = 0; i < sweeps.at[s].lines.count; i++) {
            chart_line(into, &sweeps.at[s], sweeps.at[s].lines.at[i]);
        }
    }
    return sweeps.count > 0;
}
