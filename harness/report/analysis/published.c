#include "harness/report/analysis/published.h"

#include "harness/report/analysis/analyses.h"
#include "harness/report/data/axes.h"

#include <math.h>
#include <string.h>

// Every record repeats the list, and the last one has the campaign's latest.
static json_t *published_values(const study *of) {
    return json_object_get(of->all.at[of->all.count - 1]->json, "published");
}

static bool is_of(const json_t *entry, const quantity *what) {
    return strcmp(json_get_text(entry, "quantity", ""), what->name) == 0 &&
           isfinite(json_get_number(entry, "value", NAN));
}

bool published_has(const study *of, const quantity *what) {
    for (size_t i = 0; i < json_array_size(published_values(of)); i++) {
        if (is_of(json_array_get(published_values(of), i), what)) {
            return true;
        }
    }
    return false;
}

// The entry's axis values and options in one map, under the records' names. The caller frees it.
static json_t *place_of(json_t *entry) {
    static const char *const others[] = {"source",  "label",  "quantity", "value",
                                         "options", "builds", "note"};
    json_t *place = json_copy(entry);
    json_object_update(place, json_object_get(entry, "options"));
    json_object_set(place, "build", json_object_get(entry, "builds"));
    for (size_t i = 0; i < sizeof others / sizeof *others; i++) {
        json_object_del(place, others[i]);
    }
    return place;
}

static bool record_has(const record *one, const char *key, const json_t *wanted) {
    const json_t *value = json_object_get(one->json, key);
    value = value ? value : json_object_get(json_object_get(one->json, "options"), key);
    value = value ? value : json_object_get(json_object_get(one->json, "used_options"), key);
    if (json_is_number(value) && json_is_number(wanted)) {
        return json_number_value(value) == json_number_value(wanted);
    }
    return json_equal(value, wanted);
}

// The records that have every value of the place.
static selection records_at(const study *of, selection records, json_t *place) {
    selection found = {0};
    for (size_t i = 0; i < records.count; i++) {
        bool fits = true;
        for (void *at = json_object_iter(place); fits && at;
             at = json_object_iter_next(place, at)) {
            fits = record_has(records.at[i], json_object_iter_key(at), json_object_iter_value(at));
        }
        if (fits) {
            APPEND(of->memory, found, records.at[i]);
        }
    }
    return found;
}

static const char *place_text(pool *memory, json_t *place) {
    const char *text = "";
    for (void *at = json_object_iter(place); at; at = json_object_iter_next(place, at)) {
        const char *value = value_text(memory, json_object_iter_value(at));
        text = pool_join(memory, text, ", ",
                         pool_join(memory, json_object_iter_key(at), " ", value ? value : ""));
    }
    return text;
}

static const char *entry_label(pool *memory, const json_t *entry, const char *of_ours) {
    const char *own = pool_join(memory, json_get_text(entry, "source", ""), ", ",
                                json_get_text(entry, "label", ""));
    return pool_text(memory, "%s (published)", pool_join(memory, own, ", ", of_ours));
}

static estimate entry_value(const json_t *entry) {
    return estimate_bare(json_get_number(entry, "value", NAN));
}

// How many of our lines a published value stands for, and one of them.
static size_t lines_at(const section *in, const sweep *lines, json_t *place, size_t *line) {
    size_t matches = 0;
    for (size_t s = 0; s < lines->lines.count; s++) {
        if (records_at(in->of, lines->lines.at[s], place).count) {
            matches++;
            *line = s;
        }
    }
    return matches;
}

static void add_in_order(plot *into, plot_series *series, double x, estimate y) {
    plot_add_point(into, series, x, y);
    plot_point *points = series->points.at;
    for (size_t i = series->points.count - 1; i > 0 && points[i - 1].x > points[i].x; i--) {
        plot_point later = points[i - 1];
        points[i - 1] = points[i];
        points[i] = later;
    }
}

void published_lines(const section *in, plot *into, const sweep *lines, const quantity *what) {
    const char *key = in->of->axes[lines->along].key;
    const char *other_key = lines->along == AXIS_GRAINS ? "bodies" : key;
    text_list curves = {0}; // what tells each added series from the others
    size_t first = into->series.count;
    for (size_t i = 0; i < json_array_size(published_values(in->of)); i++) {
        json_t *entry = json_array_get(published_values(in->of), i);
        if (!is_of(entry, what)) {
            continue;
        }
        json_t *place = place_of(entry);
        double x = json_get_number(place, other_key, json_get_number(place, key, NAN));
        json_object_del(place, key);
        json_object_del(place, other_key);
        // It takes the colour and the name of our line, if it stands for just one.
        enum { BLACK = 9 };
        size_t line = 0;
        size_t matches = lines_at(in, lines, place, &line);
        int colour = matches == 1 ? into->series.at[line]->colour : BLACK;
        bool named = matches == 1 && lines->lines.count > 1;
        const char *label =
            entry_label(in->memory, entry, named ? into->series.at[line]->title : "");
        const char *curve = pool_join(in->memory, label, " ", place_text(in->memory, place));
        json_decref(place);
        if (matches == 0 || !isfinite(x)) {
            continue;
        }
        size_t c = 0;
        while (c < curves.count && strcmp(curves.at[c], curve) != 0) {
            c++;
        }
        if (c == curves.count) {
            APPEND(in->memory, curves, curve);
            plot_add_series(into, label, SERIES_PUBLISHED, (int)c)->colour = colour;
        }
        add_in_order(into, into->series.at[first + c], x, entry_value(entry));
    }
}

void published_bars(const section *in, plot *into, selection records, const quantity *what) {
    for (size_t i = 0; i < json_array_size(published_values(in->of)); i++) {
        json_t *entry = json_array_get(published_values(in->of), i);
        if (!is_of(entry, what)) {
            continue;
        }
        json_t *place = place_of(entry);
        selection ours = records_at(in->of, records, place);
        json_decref(place);
        if (!ours.count) {
            continue;
        }
        int style_index = method_style(in, selection_of(in->of, ours.at[0]));
        plot_add_point(into, plot_add_series(into, NULL, SERIES_PUBLISHED, style_index),
                       plot_add_row(into, entry_label(in->memory, entry, "")), entry_value(entry));
    }
}

// A speedup that rests on a base taken as ideal is no figure to set beside a published one.
static selection measured_for(const study *of, const quantity *what) {
    selection known = records_with(of, of->timed, what);
    selection measured = {0};
    bool relative = what->of == speedup.of || what->of == efficiency.of;
    for (size_t i = 0; i < known.count; i++) {
        if (!relative || known.at[i]->base->workers == 1) {
            APPEND(of->memory, measured, known.at[i]);
        }
    }
    return measured;
}

// Ours for a published value. It has no records if nothing fitting was measured.
static derived_figure figure_at(const section *in, const char *name, json_t *place) {
    const study *of = in->of;
    quantity what = quantity_named(in->memory, name);
    selection ours = fastest_first(of, records_at(of, measured_for(of, &what), place));
    if (ours.count) {
        return (derived_figure){name, what.axis, selection_of(of, ours.at[0]),
                                quantity_of(&what, ours.at[0])};
    }
    for (size_t i = 0; i < in->derived.count; i++) {
        derived_figure figure = in->derived.at[i];
        if (strcmp(figure.quantity, name) == 0 && isfinite(figure.value.value) &&
            records_at(of, figure.records, place).count == figure.records.count) {
            return figure;
        }
    }
    return (derived_figure){name, what.axis, {0}, estimate_bare(NAN)};
}

static void tabulate(section *into, json_t *entry, bool *told) {
    const study *of = into->of;
    json_t *place = place_of(entry);
    derived_figure ours = figure_at(into, json_get_text(entry, "quantity", ""), place);
    const char *where = place_text(into->memory, place);
    json_decref(place);

    table *rows = section_table(
        into, "published", "Published values beside ours",
        "Published values come from other machines and other programs. Ours is that of the fastest "
        "case with the same settings, where one was measured.");
    table_row(rows);
    table_text(rows, "Source", entry_label(into->memory, entry, ""));
    table_text(rows, "Quantity", ours.axis.title);
    table_text(rows, "At", where);
    table_estimate(rows, "Published", ours.axis.in, entry_value(entry));
    if (!ours.records.count) {
        return;
    }
    estimate value = ours.value;
    axis_set shown = axes_union(of, of->varying, of->method);
    const char *label =
        label_of(of, ours.records, axes_without(of, shown, axes_varying(of, ours.records)));
    table_estimate(rows, "Ours", ours.axis.in, value);
    table_estimate(rows, "Ours / published", UNIT_RATIO,
                   estimate_scaled(value, 1 / entry_value(entry).value));
    table_text(rows, "Our case", label);
    if (!*told) {
        section_finding(into, "%s: %s for %s, beside %s in %s.", ours.axis.title,
                        estimate_in(into->memory, value, ours.axis.in), label,
                        value_in(into->memory, entry_value(entry).value, ours.axis.in),
                        entry_label(into->memory, entry, ""));
    }
    *told = true;
}

void analyse_published(section *into) {
    const study *of = into->of;
    bool told = false;
    for (size_t i = 0; i < json_array_size(published_values(of)); i++) {
        if (json_is_object(json_array_get(published_values(of), i))) {
            tabulate(into, json_array_get(published_values(of), i), &told);
        }
    }
    if (!published_has(of, &updates_per_second)) {
        return;
    }
    sweep_list sweeps = sweeps_along(of, of->timed, AXIS_THREADS);
    for (size_t i = 0; i < sweeps.count; i++) {
        chart_sweep(into, "updates", "updates per second", &sweeps.at[i], &updates_per_second);
    }
    if (!sweeps.count) {
        chart_quantity(into, "updates", "updates per second", &updates_per_second);
    }
}
