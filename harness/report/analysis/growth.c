// How time grows with the size of the problem, or with a numeric option.

#include "harness/fits.h"
#include "harness/report/analysis/analyses.h"
#include "harness/report/analysis/charts.h"

#include <math.h>

static estimate exponent_of(const study *of, const sweep *in, selection line) {
    double *places = pool_take(of->memory, line.count, sizeof *places);
    estimate *times = pool_take(of->memory, line.count, sizeof *times);
    for (size_t i = 0; i < line.count; i++) {
        places[i] = sweep_place(of, in, line.at[i]);
        times[i] = line.at[i]->time;
    }
    return fit_exponent(places, times, line.count);
}

static estimate noted_exponent(section *into, const sweep *in, selection line) {
    const char *key = in->along == AXIS_GRAINS ? "bodies" : into->of->axes[in->along].key;
    derived_figure figure = {
        "exponent",
        {pool_text(into->memory, "Exponent of the time in %s", key), UNIT_PLAIN, SCALE_LINEAR},
        line,
        exponent_of(into->of, in, line)};
    APPEND(into->memory, into->derived, figure);
    return figure.value;
}

static const char *line_label(const study *of, const sweep *in, selection line) {
    return label_of(of, line, axes_union(of, in->series, of->method));
}

static const char *place_text(const study *of, const sweep *in, estimate place) {
    if (in->along == AXIS_GRAINS) {
        return pool_text(of->memory, "%s bodies", estimate_in(of->memory, place, UNIT_PLAIN));
    }
    return pool_text(of->memory, "%s %s", of->axes[in->along].key,
                     estimate_in(of->memory, place, UNIT_PLAIN));
}

typedef struct {
    selection winner, loser; // beyond the place
    estimate place;
} overtaking;

typedef LIST(overtaking) overtaking_list;

static void cross_lines(const study *of, const sweep *in, selection a, selection b,
                        overtaking_list *into) {
    double *places = pool_take(of->memory, a.count, sizeof *places);
    estimate *ratios = pool_take(of->memory, a.count, sizeof *ratios);
    size_t count = 0;
    for (size_t i = 0, j = 0; i < a.count; i++) {
        while (j + 1 < b.count && b.at[j]->levels[in->along] < a.at[i]->levels[in->along]) {
            j++;
        }
        places[count] = sweep_place(of, in, a.at[i]);
        ratios[count] = estimate_ratio(a.at[i]->time, b.at[j]->time);
        count += b.at[j]->levels[in->along] == a.at[i]->levels[in->along] && places[count] > 0;
    }
    crossing *found = pool_take(of->memory, a.count, sizeof *found);
    size_t total = find_crossings(places, ratios, count, found);
    for (size_t i = 0; i < total; i++) {
        APPEND(of->memory, *into,
               found[i].falling ? (overtaking){a, b, found[i].place}
                                : (overtaking){b, a, found[i].place});
    }
}

// Only rivals overtake each other; lines of different problems merely cross.
static overtaking_list overtakings_in(const study *of, const sweep *in) {
    overtaking_list found = {0};
    axis_set rivals = axes_with_role(of, ROLE_VARIANT | ROLE_TUNING);
    if (!axes_empty(of, axes_without(of, in->series, rivals))) {
        return found;
    }
    for (size_t a = 0; a < in->lines.count; a++) {
        for (size_t b = a + 1; b < in->lines.count; b++) {
            cross_lines(of, in, in->lines.at[a], in->lines.at[b], &found);
        }
    }
    return found;
}

static void report_overtakings(section *into, const sweep *in, plot *made, bool tell) {
    enum { MOST_MARKED = 3 };
    const study *of = into->of;
    const char *key = in->along == AXIS_GRAINS ? "bodies" : of->axes[in->along].key;
    overtaking_list found = overtakings_in(of, in);
    for (size_t i = 0; i < found.count; i++) {
        overtaking one = found.at[i];
        table *rows = section_table(into, pool_text(into->memory, "crossovers %s", key),
                                    pool_text(into->memory, "Crossovers in %s", key),
                                    "Interpolated between measured cases. Each is clearly slower "
                                    "before this place, and clearly faster after it.");
        section_row(into, rows, one.winner, in->swept);
        table_text(rows, "Overtakes", line_label(of, in, one.loser));
        table_estimate(rows, pool_text(into->memory, "At %s", key), UNIT_PLAIN, one.place);
        if (found.count <= MOST_MARKED) {
            const char *place = value_in(into->memory, one.place.value, UNIT_PLAIN);
            const char *label = pool_text(into->memory, "crossover at %s", place);
            plot_add_reference(made, (plot_reference){true, one.place.value, label});
        }
        if (tell && i < MOST_MARKED) {
            section_finding(into, "%s overtakes %s at about %s.", line_label(of, in, one.winner),
                            line_label(of, in, one.loser), place_text(of, in, one.place));
        }
    }
}

static void tell_exponents(section *into, const sweep *in) {
    const study *of = into->of;
    selection ends[2] = {in->lines.at[0], in->lines.at[0]};
    for (size_t s = 1; s < in->lines.count; s++) {
        double exponent = exponent_of(of, in, in->lines.at[s]).value;
        if (isnan(exponent_of(of, in, ends[0]).value)) {
            ends[0] = ends[1] = in->lines.at[s];
        }
        if (exponent < exponent_of(of, in, ends[0]).value) {
            ends[0] = in->lines.at[s];
        }
        if (exponent > exponent_of(of, in, ends[1]).value) {
            ends[1] = in->lines.at[s];
        }
    }
    if (isnan(exponent_of(of, in, ends[0]).value)) {
        return;
    }
    const char *text = "";
    for (int end = 0; end < (ends[0].at == ends[1].at ? 1 : 2); end++) {
        text = pool_join(
            into->memory, text, in->lines.count > 2 ? ", up to " : ", and ",
            pool_text(into->memory, "%s for %s",
                      estimate_in(into->memory, exponent_of(of, in, ends[end]), UNIT_PLAIN),
                      line_label(of, in, ends[end])));
    }
    section_finding(into, "Time grows with the number of bodies to the power %s.", text);
}

void analyse_sizes(section *into) {
    const study *of = into->of;
    sweep_list sweeps = sweeps_along(of, records_with(of, of->timed, &time_per_body), AXIS_GRAINS);
    for (size_t i = 0; i < sweeps.count; i++) {
        const sweep *in = &sweeps.at[i];
        plot *made = chart_sweep(into, "size", "time per body against size", in, &time_per_body);
        made->caption = "A level line is linear cost. k is the fitted exponent of the time per "
                        "step, and dotted lines mark where one variant overtakes another.";
        table *rows = section_table(into, "exponents", "Cost exponents",
                                    "The k of time per step = c × bodies^k, over the sizes given.");
        for (size_t s = 0; s < in->lines.count; s++) {
            selection line = in->lines.at[s];
            estimate exponent = noted_exponent(into, in, line);
            if (isfinite(exponent.value)) {
                made->series.at[s]->title = pool_text(into->memory, "%s, k = %.2f",
                                                      made->series.at[s]->title, exponent.value);
            }
            section_row(into, rows, line, in->swept);
            table_number(rows, "From bodies", UNIT_EXACT, line.at[0]->bodies);
            table_number(rows, "To bodies", UNIT_EXACT, line.at[line.count - 1]->bodies);
            table_estimate(rows, "Exponent", UNIT_PLAIN, exponent);
            table_estimate(rows, "Time per body, last / first", UNIT_RATIO,
                           estimate_ratio(quantity_of(&time_per_body, line.at[line.count - 1]),
                                          quantity_of(&time_per_body, line.at[0])));
        }
        if (i == 0) {
            tell_exponents(into, in);
        }
        report_overtakings(into, in, made, i == 0);
    }
}

// For the line that holds the fastest case: its best setting, or what a harder scene costs it.
static void tell_option(section *into, const sweep *in) {
    const study *of = into->of;
    const record *fastest = fastest_first(of, in->records).at[0];
    selection line = in->lines.at[0];
    for (size_t s = 0; s < in->lines.count; s++) {
        if (fastest_first(of, in->lines.at[s]).at[0] == fastest) {
            line = in->lines.at[s];
        }
    }
    bool tuning = of->axes[in->along].role == ROLE_TUNING;
    selection order = tuning ? fastest_first(of, line) : line;
    const record *first = order.at[0];
    const record *last = order.at[order.count - 1];
    section_finding(into, "%s takes %s as long at %s %s as at %s%s.", line_label(of, in, line),
                    estimate_in(into->memory, estimate_ratio(last->time, first->time), UNIT_RATIO),
                    of->axes[in->along].key, level_at(of, last, in->along).text,
                    level_at(of, first, in->along).text,
                    tuning ? ", where its time is shortest" : "");
}

static void analyse_option(section *into, size_t along) {
    const study *of = into->of;
    const char *key = of->axes[along].key;
    const char *kind = pool_text(into->memory, "option %s", key);
    sweep_list sweeps = sweeps_along(of, of->timed, along);
    for (size_t i = 0; i < sweeps.count; i++) {
        const sweep *in = &sweeps.at[i];
        plot *made = chart_sweep(into, kind, pool_text(into->memory, "time against %s", key), in,
                                 &time_per_step);
        table *rows = section_table(into, kind, pool_text(into->memory, "Time against %s", key),
                                    "For each line of the plot.");
        for (size_t s = 0; s < in->lines.count; s++) {
            selection line = in->lines.at[s];
            const record *best = fastest_first(of, line).at[0];
            section_row(into, rows, line, in->swept);
            table_number(rows, "Fastest at", UNIT_EXACT, level_at(of, best, along).number);
            table_estimate(rows, "Time per step there", UNIT_SECONDS, best->time);
            table_estimate(rows, "Time, last / first", UNIT_RATIO,
                           estimate_ratio(line.at[line.count - 1]->time, line.at[0]->time));
            estimate per_pair = quantity_of(&time_per_pair, line.at[0]);
            if (isfinite(per_pair.value)) {
                table_estimate(
                    rows, "Time per pair, last / first", UNIT_RATIO,
                    estimate_ratio(quantity_of(&time_per_pair, line.at[line.count - 1]), per_pair));
            }
            if (of->axes[along].role == ROLE_PROBLEM) {
                table_estimate(rows, "Exponent", UNIT_PLAIN, noted_exponent(into, in, line));
            }
        }
        if (i == 0) {
            tell_option(into, in);
        }
        report_overtakings(into, in, made, i == 0);
    }
    // Another scene has another number of pairs.
    sweeps = sweeps_along(of, records_with(of, of->timed, &time_per_pair), along);
    for (size_t i = 0; of->axes[along].role == ROLE_PROBLEM && i < sweeps.count; i++) {
        chart_sweep(into, pool_text(into->memory, "pairs %s", key),
                    pool_text(into->memory, "time per pair against %s", key), &sweeps.at[i],
                    &time_per_pair);
    }
}

void analyse_options(section *into) {
    for (size_t along = FIRST_OPTION_AXIS; along < into->of->axis_count; along++) {
        if (into->of->varying[along]) {
            analyse_option(into, along);
        }
    }
}
