#include "harness/run/expect.h"

#include "harness/run/probes.h"
#include "harness/run/record.h"
#include "support/files.h"

#include <math.h>
#include <stdlib.h>

static bool check_form(const node *map, failure *error) {
    static const char *const keys[] = {"probe",     "time",   "from",   "until", "value",
                                       "tolerance", "within", "source", NULL};
    static const char *const required[] = {"probe", "value", "source", NULL};
    if (!node_check_keys(map, keys, error)) {
        return false;
    }
    for (const char *const *key = required; *key; key++) {
        if (!node_find(map, *key)) {
            return node_refuse(map, error, "'%s' is missing", *key);
        }
    }
    int ends = (node_find(map, "from") != NULL) + (node_find(map, "until") != NULL);
    if (ends != (node_find(map, "time") ? 0 : 2)) {
        return node_refuse(map, error, "give either 'time', or 'from' and 'until' for a rate");
    }
    return !node_find(map, "tolerance") != !node_find(map, "within") ||
           node_refuse(map, error, "give either 'tolerance' (relative) or 'within' (absolute)");
}

static bool read_text(const node *map, const char *key, json_t *entry, failure *error) {
    const char *text = "";
    bool valid = node_text(node_find(map, key), &text, error);
    json_object_set_new(entry, key, json_text(text));
    return valid && (*text || node_refuse(node_find(map, key), error, "must not be empty"));
}

static bool read_number(const node *map, const char *key, bool is_signed, json_t *entry,
                        failure *error) {
    const node *at = node_find(map, key);
    double number = 0;
    if (!at || !node_number(at, &number, error)) {
        return !at;
    }
    json_object_set_new(entry, key, json_real(number));
    return is_signed || number >= 0 || node_refuse(at, error, "must not be negative");
}

static bool read_entry(const node *map, json_t *entry, failure *error) {
    static const char *const amounts[] = {"time", "from", "until", "tolerance", "within", NULL};
    bool valid = check_form(map, error) && read_text(map, "probe", entry, error) &&
                 read_number(map, "value", true, entry, error);
    for (const char *const *key = amounts; valid && *key; key++) {
        valid = read_number(map, *key, false, entry, error);
    }
    if (!valid) {
        return false;
    }
    if (json_get_number(entry, "until", 1) <= json_get_number(entry, "from", 0)) {
        return node_refuse(node_find(map, "until"), error, "must be after 'from'");
    }
    if (json_get_number(entry, "tolerance", 0) >= 1) {
        return node_refuse(node_find(map, "tolerance"), error,
                           "is a fraction, such as 0.05 for 5%%");
    }
    return read_text(map, "source", entry, error);
}

bool expect_read(const node *list, json_t **expected, failure *error) {
    if (!list) {
        return true;
    }
    if (list->kind != NODE_LIST) {
        return node_refuse(list, error,
                           "must be a list of maps with probe, time, value, tolerance and source");
    }
    *expected = json_array();
    for (int i = 0; i < list->count; i++) {
        json_t *entry = json_object();
        json_array_append_new(*expected, entry);
        if (!read_entry(&list->items[i], entry, error)) {
            return false;
        }
    }
    return true;
}

static bool check_entry(const node *map, const json_t *facts, const string_list *columns,
                        failure *error) {
    const node *probe = node_find(map, "probe");
    if (!string_list_has(columns, probe->text)) {
        char *hint = name_hint(probe->text, string_list_view(columns));
        node_refuse(probe, error, "the scene has no probe '%s'%s", probe->text, hint);
        free(hint);
        return false;
    }
    const node *last = node_find(map, node_find(map, "time") ? "time" : "until");
    double duration = json_get_number(facts, "duration", 0);
    double time = 0;
    return node_number(last, &time, error) &&
           (time <= duration ||
            node_refuse(last, error, "is after the scene's duration of %g s", duration));
}

bool expect_check_scene(const node *list, const json_t *facts, failure *error) {
    const json_t *names = json_object_get(facts, "probe_columns");
    string_list columns = {0};
    for (size_t i = 0; i < json_array_size(names); i++) {
        string_list_add(&columns, "%s", json_string_value(json_array_get(names, i)));
    }
    bool valid = true;
    for (int i = 0; valid && list && i < list->count; i++) {
        valid = check_entry(&list->items[i], facts, &columns, error);
    }
    string_list_free(&columns);
    return valid;
}

// A run ends on a whole step, which may fall short of the duration by less than `dt`.
static double value_at(const json_t *probes, const char *name, double time, double dt) {
    const json_t *times = json_object_get(probes, "time");
    double end = json_number_value(json_array_get(times, json_array_size(times) - 1));
    return probe_at(probes, name, time > end && time < end + dt ? end : time);
}

static double measured(const json_t *entry, const json_t *probes, double dt) {
    const char *name = json_get_text(entry, "probe", "");
    if (json_object_get(entry, "time")) {
        return value_at(probes, name, json_get_number(entry, "time", 0), dt);
    }
    double from = json_get_number(entry, "from", 0);
    double until = json_get_number(entry, "until", 0);
    return (value_at(probes, name, until, dt) - value_at(probes, name, from, dt)) / (until - from);
}

static json_t *describe_miss(const json_t *entry, double found, double margin) {
    char *when = json_object_get(entry, "time")
                     ? formatted("at %g s", json_get_number(entry, "time", 0))
                     : formatted("a second from %g to %g s", json_get_number(entry, "from", 0),
                                 json_get_number(entry, "until", 0));
    char *what = isnan(found) ? formatted("%s", "absent") : formatted("%.6g", found);
    json_t *sentence = json_formatted(
        "%s is %s %s, where %.6g ± %.3g is expected (%s)", json_get_text(entry, "probe", ""), what,
        when, json_get_number(entry, "value", 0), margin, json_get_text(entry, "source", ""));
    free(what);
    free(when);
    return sentence;
}

void expect_judge(const json_t *expected, const json_t *probes, bool peer, json_t *answer) {
    json_t *checks = json_array();
    json_t *first_miss = NULL;
    bool all_judged = json_array_size(expected) > 0;
    for (size_t i = 0; i < json_array_size(expected); i++) {
        const json_t *entry = json_array_get(expected, i);
        const char *name = json_get_text(entry, "probe", "");
        double value = json_get_number(entry, "value", 0);
        double margin =
            json_get_number(entry, "within", json_get_number(entry, "tolerance", 0) * fabs(value));
        double found = measured(entry, probes, json_get_number(answer, "dt", 0));
        bool agrees = fabs(found - value) <= margin;
        bool judged = !peer || probe_is_given(probes, name);
        json_array_append_new(checks, json_pack("{so so so}", "measured", json_finite(found),
                                                "margin", json_finite(margin), "agrees",
                                                judged ? json_boolean(agrees) : json_null()));
        if (!judged) {
            record_add_warning(answer, "This code does not give the probe %s, which is unchecked.",
                               name);
            all_judged = false;
        } else if (!agrees && !first_miss) {
            first_miss = describe_miss(entry, found, margin);
        }
    }
    json_object_update_new(answer, json_pack("{so sb ss so?}", "checks", checks, "verified",
                                             all_judged && !first_miss, "status",
                                             first_miss ? "wrong" : "ok", "reason", first_miss));
}
