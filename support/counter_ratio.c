#include "support/counter_ratio.h"

#include "support/counter_entry.h"
#include "support/json.h"

#include <math.h>
#include <string.h>

static const char *const clock_parts[] = {"clock.cycles", "clock.seconds", NULL};
static const char *const arithmetic_parts[] = {"arithmetic.vector", "arithmetic.scalar", NULL};
static const char *const slot_parts[] = {"slots.retiring", "slots.bad-speculation",
                                         "slots.front-end", "slots.back-end", NULL};

// One part over the sum of the parts from `below` on.
typedef struct {
    const char *name;
    const char *const *parts;
    int above, below;
    const char *unit, *if_empty;
} ratio;

static const ratio ratios[] = {
    {"clock", clock_parts, 0, 1, "Hz", "no time was counted"},
    {"vector-share", arithmetic_parts, 0, 0, NULL, "there was no double-precision arithmetic"},
    {"retiring", slot_parts, 0, 0, NULL, "no slot was counted"},
    {"bad-speculation", slot_parts, 1, 0, NULL, "no slot was counted"},
    {"front-end-bound", slot_parts, 2, 0, NULL, "no slot was counted"},
    {"back-end-bound", slot_parts, 3, 0, NULL, "no slot was counted"},
    {0},
};

static const ratio *ratio_named(const char *name) {
    const ratio *known = ratios;
    while (known->name && strcmp(name, known->name) != 0) {
        known++;
    }
    return known;
}

const char *const *counter_parts(const char *name) {
    return ratio_named(name)->parts;
}

int counter_part_index(const char *name) {
    for (const ratio *known = ratios; known->name; known++) {
        for (int i = 0; known->parts[i]; i++) {
            if (strcmp(name, known->parts[i]) == 0) {
                return i;
            }
        }
    }
    return -1;
}

double counter_ratio_value(const char *name, const json_t *parts) {
    const ratio *of = ratio_named(name);
    double below = 0;
    for (const char *const *part = of->parts + of->below; *part; part++) {
        below += json_get_number(parts, *part, NAN);
    }
    return below > 0 ? json_get_number(parts, of->parts[of->above], NAN) / below : NAN;
}

// Of the whole step if `stage` is NULL.
static json_t *divide(const ratio *of, const json_t *counted, const char *stage) {
    json_t *parts = json_object();
    json_t *entry = NULL;
    for (const char *const *part = of->parts; *part; part++) {
        json_t *own = json_object_get(counted, *part);
        own = stage ? json_object_get(json_object_get(own, "stages"), stage) : own;
        if (!json_is_number(json_object_get(own, "value"))) {
            json_decref(parts);
            json_decref(entry);
            return counter_missing(json_get_text(own, "reason", "it was not counted"));
        }
        json_object_set(parts, *part, json_object_get(own, "value"));
        entry = entry ? entry : json_copy(own);
    }
    static const char *const of_sums[] = {"per", "per_thread", "total", "counting_cost", "stages"};
    for (size_t i = 0; i < sizeof of_sums / sizeof *of_sums; i++) {
        json_object_del(entry, of_sums[i]);
    }
    double value = counter_ratio_value(of->name, parts);
    json_object_update_new(entry,
                           json_pack("{s:o, s:s?, s:o}", "value", json_finite(value), "reason",
                                     isnan(value) ? of->if_empty : NULL, "parts", parts));
    return entry;
}

json_t *counter_ratio_entry(const char *name, const json_t *counted) {
    const ratio *of = ratio_named(name);
    json_t *entry = divide(of, counted, NULL);
    if (!json_object_get(entry, "parts")) {
        return entry;
    }
    if (of->unit) {
        json_object_set_new(entry, "unit", json_string(of->unit));
    }
    json_t *stages = json_copy(json_object_get(json_object_get(counted, of->parts[0]), "stages"));
    for (void *at = json_object_iter(stages); at; at = json_object_iter_next(stages, at)) {
        json_object_iter_set_new(stages, at, divide(of, counted, json_object_iter_key(at)));
    }
    if (stages) {
        json_object_set_new(entry, "stages", stages);
    }
    return entry;
}
