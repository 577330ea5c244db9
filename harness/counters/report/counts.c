#include "harness/counters/report/counts.h"

#include "support/counter_names.h"

#include <math.h>
#include <string.h>

typedef struct {
    const char *name, *title;
    unit in;
    double scale; // to SI units
} count_wording;

static count_wording wording_of(const char *name) {
    static const count_wording known[] = {
        {"cycles", "Cycles", UNIT_AMOUNT, 1},
        {"instructions", "Instructions", UNIT_AMOUNT, 1},
        {"flops", "Flops", UNIT_AMOUNT, 1},
        {"branch-misses", "Branch misses", UNIT_PLAIN, 1},
        {"l1-misses", "L1 misses", UNIT_PLAIN, 1},
        {"l2-misses", "L2 misses", UNIT_PLAIN, 1},
        {"llc-misses", "Last-level misses", UNIT_PLAIN, 1},
        {"memory-bytes", "Memory traffic", UNIT_BYTES, 1},
        {"page-faults", "Page faults", UNIT_PLAIN, 1},
        {"task-clock", "Busy time", UNIT_SECONDS, 1e-9},
        {"tlb-misses", "TLB misses", UNIT_PLAIN, 1},
        {"energy", "Energy", UNIT_JOULES, 1},
        {"clock", "Effective clock", UNIT_HERTZ, 1},
        {"vector-share", "Vector share of arithmetic", UNIT_SHARE, 1},
        {"retiring", "Retiring", UNIT_SHARE, 1},
        {"bad-speculation", "Bad speculation", UNIT_SHARE, 1},
        {"front-end-bound", "Front-end bound", UNIT_SHARE, 1},
        {"back-end-bound", "Back-end bound", UNIT_SHARE, 1},
        {"watts", "Mean power", UNIT_WATTS, 1},
        {"joules_per_simulated_second", "Energy per simulated second", UNIT_JOULES, 1},
        {"instructions_per_cycle", "Instructions per cycle", UNIT_PLAIN, 1},
        {"flops_per_second", "Flops per second", UNIT_AMOUNT, 1},
        {"bytes_per_second", "Memory traffic per second", UNIT_BYTES, 1},
        {"flops_per_byte", "Flops per byte of memory traffic", UNIT_PLAIN, 1},
    };
    for (size_t i = 0; i < sizeof known / sizeof *known; i++) {
        if (strcmp(name, known[i].name) == 0) {
            return known[i];
        }
    }
    return (count_wording){name, name, UNIT_PLAIN, 1};
}

const char *count_mark(pool *memory, const record *one, const json_t *entry) {
    if (!json_get_flag(entry, "simulated")) {
        return json_get_flag(entry, "estimated") ? "estimated" : "";
    }
    const char *timed = json_get_text(one->json, "build", "");
    const char *counted_build = json_get_text(entry, "build", timed);
    return strcmp(timed, counted_build) == 0
               ? "simulated"
               : pool_text(memory, "simulated with %s", counted_build);
}

static bool has_figure(count_list list, count_figure figure) {
    for (size_t i = 0; i < list.count; i++) {
        if (strcmp(list.at[i].name, figure.name) == 0 &&
            strcmp(list.at[i].mark, figure.mark) == 0) {
            return true;
        }
    }
    return false;
}

count_list counts_in(const study *of, selection records, const char *part, const char *key) {
    count_list list = {0};
    for (size_t i = 0; i < records.count; i++) {
        const char *name;
        const json_t *entry;
        json_object_foreach(json_object_get(records.at[i]->json, part), name, entry) {
            count_figure figure = {part, name, key, count_mark(of->memory, records.at[i], entry),
                                   .unit = json_get_text(entry, "unit", NULL)};
            if (json_is_number(json_object_get(entry, key)) && !has_figure(list, figure)) {
                APPEND(of->memory, list, figure);
            }
        }
    }
    return list;
}

const char *count_title(pool *memory, count_figure figure, const char *words) {
    const char *title = wording_of(figure.name).title;
    if (figure.unit && !counter_is_portable(figure.name)) {
        title = pool_text(memory, "%s in %s", title, figure.unit);
    }
    if (!words) {
        return title;
    }
    title = pool_join(memory, title, " ", words);
    return *figure.mark ? pool_text(memory, "%s (%s)", title, figure.mark) : title;
}

typedef struct {
    pool *memory;
    count_figure figure;
    double scale;
} count_detail;

estimate count_estimate(const json_t *entry, const char *key) {
    return (estimate){json_get_number(entry, key, NAN), json_get_number(entry, "low", NAN),
                      json_get_number(entry, "high", NAN)};
}

static estimate count_of(const record *one, const quantity *self) {
    const count_detail *detail = self->detail;
    count_figure figure = detail->figure;
    const json_t *entry = json_object_get(json_object_get(one->json, figure.part), figure.name);
    bool same_kind = strcmp(count_mark(detail->memory, one, entry), figure.mark) == 0;
    const json_t *own =
        figure.stage ? json_object_get(json_object_get(entry, "stages"), figure.stage) : entry;
    estimate count = same_kind ? count_estimate(own, "value") : estimate_bare(NAN);
    if (strcmp(figure.key, "value") == 0) {
        return estimate_scaled(count, detail->scale);
    }
    // The other keys but one are the value over a constant.
    double shown = same_kind ? detail->scale * json_get_number(own, figure.key, NAN) : NAN;
    bool in_proportion = count.value > 0 && strcmp(figure.key, "imbalance") != 0;
    return in_proportion ? estimate_scaled(count, shown / count.value) : estimate_bare(shown);
}

quantity count_quantity(pool *memory, count_figure figure, const char *words) {
    count_wording wording = wording_of(figure.name);
    bool ratio = strcmp(figure.key, "imbalance") == 0;
    count_detail *detail = pool_take(memory, 1, sizeof *detail);
    *detail = (count_detail){memory, figure, ratio ? 1 : wording.scale};
    bool plain = strcmp(figure.key, "value") == 0;
    return (quantity){
        plain ? figure.name : pool_text(memory, "%s_%s", figure.name, figure.key),
        {count_title(memory, figure, words), ratio ? UNIT_RATIO : wording.in, SCALE_AUTO},
        count_of,
        detail};
}

bool count_is_of_misses(count_figure figure) {
    return strcmp(figure.name, "l1-misses") == 0 || strcmp(figure.name, "l2-misses") == 0 ||
           strcmp(figure.name, "llc-misses") == 0;
}

void tell_left_out(section *into, const char *what, const char *why) {
    table *rows = section_table(into, "left out", "Left out of the plots of counters",
                                "In some cases or in all.");
    size_t before_figures = strcspn(why, "(") + 1; // which differ from case to case
    for (size_t row = 0; row < rows->rows; row++) {
        if (strcmp(table_cell_at(&rows->columns.at[0], row).text, what) == 0 &&
            strncmp(table_cell_at(&rows->columns.at[1], row).text, why, before_figures) == 0) {
            return;
        }
    }
    table_row(rows);
    table_text(rows, "What", what);
    table_text(rows, "Reason", why);
}
