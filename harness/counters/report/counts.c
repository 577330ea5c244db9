#include "harness/counters/report/counts.h"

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
            count_figure figure = {part, name, key, count_mark(of->memory, records.at[i], entry)};
            if (json_is_number(json_object_get(entry, key)) && !has_figure(list, figure)) {
                APPEND(of->memory, list, figure);
            }
        }
    }
    return list;
}

const char *count_title(pool *memory, count_figure figure, const char *words) {
    const char *title = wording_of(figure.name).title;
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

static estimate count_of(const record *one, const quantity *self) {
    const count_detail *detail = self->detail;
    count_figure figure = detail->figure;
    const json_t *entry = json_object_get(json_object_get(one->json, figure.part), figure.name);
    bool same_kind = strcmp(count_mark(detail->memory, one, entry), figure.mark) == 0;
    return estimate_bare(same_kind ? detail->scale * json_get_number(entry, figure.key, NAN) : NAN);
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
