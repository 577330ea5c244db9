#include "harness/counters/repeats.h"

#include "harness/statistics.h"
#include "support/files.h"
#include "support/json.h"

#include <math.h>
#include <stdlib.h>

// The member of that name of each object that has one.
static json_t *members(const json_t *objects, const char *name) {
    json_t *found = json_array();
    for (size_t i = 0; i < json_array_size(objects); i++) {
        json_array_append(found, json_object_get(json_array_get(objects, i), name));
    }
    return found;
}

// Back ends count different events under one name, so only the first one's values are compared.
static double value_at(const json_t *entries, size_t i) {
    json_t *source = NULL;
    for (size_t k = 0; k <= i && !json_is_string(source); k++) {
        source = json_object_get(json_array_get(entries, k), "source");
    }
    const json_t *entry = json_array_get(entries, i);
    bool alike = !json_is_string(source) || json_equal(source, json_object_get(entry, "source"));
    return alike ? json_get_number(entry, "value", NAN) : NAN;
}

// A copy of the first entry with this value, or with none if it is NaN.
static json_t *entry_with(const json_t *entries, double value) {
    size_t i = 0;
    while (isnan(value) ? !isnan(value_at(entries, i)) : value_at(entries, i) != value) {
        i++;
    }
    return json_deep_copy(json_array_get(entries, i));
}

static json_t *middle_entry(const json_t *entries) {
    size_t repeats = json_array_size(entries);
    double *values = allocated(calloc(repeats + 1, sizeof *values));
    json_t *samples = json_array();
    size_t count = 0;
    for (size_t i = 0; i < repeats; i++) {
        double value = value_at(entries, i);
        if (!isnan(value)) {
            values[count++] = value;
            json_array_append_new(samples, json_real(value));
        }
    }
    estimate median = estimate_median(values, count);
    bool enough = 2 * count > repeats;
    json_t *entry = entry_with(entries, enough ? values[(count - 1) / 2] : NAN);
    if (enough) {
        json_object_update_new(entry,
                               json_pack("{s:o, s:o, s:O}", "low", json_finite(median.low), "high",
                                         json_finite(median.high), "samples", samples));
    }
    json_decref(samples);
    free(values);
    return entry;
}

// Gives each member of `into` the result of `combine` for its namesakes in the repeats.
static void combine_members(json_t *into, const json_t *repeats,
                            json_t *(*combine)(const json_t *)) {
    for (void *at = json_object_iter(into); at; at = json_object_iter_next(into, at)) {
        json_t *entries = members(repeats, json_object_iter_key(at));
        json_object_iter_set_new(into, at, combine(entries));
        json_decref(entries);
    }
}

static json_t *combine_counter(const json_t *entries) {
    json_t *entry = middle_entry(entries);
    static const char *const within[] = {"stages", "events"};
    for (size_t i = 0; i < sizeof within / sizeof *within; i++) {
        json_t *repeats = members(entries, within[i]);
        combine_members(json_object_get(entry, within[i]), repeats, middle_entry);
        json_decref(repeats);
    }
    return entry;
}

json_t *counters_of_repeats(const json_t *repeats) {
    json_t *counters = json_object();
    json_object_update(counters, json_array_get(repeats, 0));
    combine_members(counters, repeats, combine_counter);
    return counters;
}
