#include "harness/report/data/labels.h"

#include "harness/report/output/escape.h"
#include "harness/report/output/numbers.h"

#include <math.h>
#include <string.h>

static const char *level_label(const study *of, const axis *along, axis_level level) {
    if (along->noun && !isnan(level.number)) {
        return counted(of->memory, level.number, along->noun);
    }
    return along->prefix ? pool_text(of->memory, "%s %s", along->prefix, level.text) : level.text;
}

// The lowest level above this one that a record has, or 0.
static int next_level(selection records, size_t index, int above) {
    int next = 0;
    for (size_t i = 0; i < records.count; i++) {
        int level = records.at[i]->levels[index];
        next = level > above && (next == 0 || level < next) ? level : next;
    }
    return next;
}

static const char *values_on(const study *of, selection records, size_t index) {
    const axis *along = &of->axes[index];
    const char *text = "";
    for (int level = next_level(records, index, 0); level;
         level = next_level(records, index, level)) {
        text = pool_join(of->memory, text, "/", level_label(of, along, along->levels.at[level]));
    }
    return text;
}

const char *method_name(const study *of, selection records) {
    const char *variants = "";
    for (size_t i = AXIS_BACKEND + 1; i < FIRST_OPTION_AXIS; i++) {
        if (of->method[i]) {
            variants = pool_join(of->memory, variants, " + ", values_on(of, records, i));
        }
    }
    const char *backend = values_on(of, records, AXIS_BACKEND);
    if (!*variants) {
        return records.at[0]->peer ? backend : pool_join(of->memory, "dembench", " ", backend);
    }
    if (of->method[AXIS_BACKEND] && strcmp(backend, "cpu") != 0) {
        return pool_join(of->memory, backend, " + ", variants);
    }
    return variants;
}

const char *marks_of(const study *of, selection records) {
    bool peer = false;
    bool program = false;
    bool approximate = false;
    bool emulated = false;
    const char *stand_in = NULL;
    for (size_t i = 0; i < records.count; i++) {
        peer |= records.at[i]->peer;
        program |= json_object_get(records.at[i]->json, "program") != NULL;
        approximate |= records.at[i]->approximate;
        emulated |= records.at[i]->emulated;
        stand_in = records.at[i]->stand_in ? records.at[i]->stand_in : stand_in;
    }
    const char *marks = program ? "not verified" : peer ? "peer" : "";
    marks = pool_join(of->memory, marks, ", ",
                      stand_in ? pool_text(of->memory, "with %ss", stand_in) : "");
    marks = pool_join(of->memory, marks, ", ", approximate ? "approximate" : "");
    marks = pool_join(of->memory, marks, ", ", emulated ? "emulated" : "");
    return *marks ? pool_text(of->memory, " (%s)", marks) : "";
}

const char *axes_text(const study *of, selection records, axis_set set) {
    const char *text = "";
    for (size_t i = 0; i < of->axis_count; i++) {
        if (set[i] && of->axes[i].role != ROLE_VARIANT) {
            text = pool_join(of->memory, text, ", ", values_on(of, records, i));
        }
    }
    return text;
}

static bool names_method(const study *of, axis_set set) {
    return axes_empty(of, set) ||
           !axes_empty(of, axes_common(of, set, axes_with_role(of, ROLE_VARIANT)));
}

const char *label_of(const study *of, selection records, axis_set set) {
    const char *method = names_method(of, set) ? method_name(of, records) : "";
    const char *label = pool_join(of->memory, method, ", ", axes_text(of, records, set));
    return pool_text(of->memory, "%s%s", *label ? label : "default", marks_of(of, records));
}

const char *conditions_of(const study *of, selection records, axis_set shown) {
    axis_set set = axes_with_role(of, ROLE_ANY);
    static const size_t only_if_varied[] = {AXIS_MEASURE, AXIS_MACHINE};
    for (size_t i = 0; i < sizeof only_if_varied / sizeof *only_if_varied; i++) {
        if (!of->varying[only_if_varied[i]]) {
            set = axes_minus(of, set, only_if_varied[i]);
        }
    }
    for (size_t i = AXIS_JOBS; i <= AXIS_RANKS; i++) {
        if (!of->varying[i] && level_at(of, records.at[0], i).number == 1) {
            set = axes_minus(of, set, i);
        }
    }

    const char *measure = values_on(of, records, AXIS_MEASURE);
    bool whole = strcmp(measure, "step") == 0 || strcmp(measure, "run") == 0;
    const char *what = whole
                           ? pool_text(of->memory, "Whole %s", measure)
                           : capitalised(of->memory, pool_join(of->memory, measure, " ", "stage"));
    if (!names_method(of, shown) && !axes_varying(of, records)[AXIS_BACKEND]) {
        what = pool_text(of->memory, "%s by %s", what, method_name(of, records));
    }
    const char *others = "";
    for (size_t i = AXIS_BROADPHASE; whole && i <= AXIS_EXCHANGE; i++) {
        if (!of->method[i]) {
            others = pool_join(of->memory, others, ", ", values_on(of, records, i));
        }
    }
    if (*others) {
        what = pool_text(of->memory, "%s (%s)", what, others);
    }
    return pool_join(of->memory, what, ": ", axes_text(of, records, axes_without(of, set, shown)));
}

const char *setting_of(const study *of, selection records, axis_set shown) {
    axis_set set = axes_plus(of, axes_plus(of, of->varying, AXIS_SCENE), AXIS_GRAINS);
    set = axes_plus(of, set, AXIS_LAW);
    return axes_text(of, records, axes_without(of, set, shown));
}
