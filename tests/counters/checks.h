// What the tests of counters share.
#pragma once

#include "support/json.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

static inline const json_t *at(const json_t *object, const char *key) {
    return json_object_get(object, key);
}

static inline double item(const json_t *entry, const char *key, size_t index) {
    const json_t *value = json_array_get(at(entry, key), index);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

static inline double number(const json_t *entry, const char *key) {
    if (!json_is_number(at(entry, key))) {
        fail_msg("no %s in %s", key, entry ? json_line(entry) : "nothing");
    }
    return json_number_value(at(entry, key));
}

static inline void expect_between(double value, double least, double most) {
    if (!(value >= least && value <= most)) {
        fail_msg("%.10g is not between %.10g and %.10g", value, least, most);
    }
}

static inline void expect_near(double value, double expected, double share) {
    expect_between(value, expected * (1 - share), expected * (1 + share));
}

// Null, with a reason that holds the words.
static inline void expect_missing(const json_t *entry, const char *words) {
    assert_true(json_is_null(at(entry, "value")));
    const char *reason = json_get_text(entry, "reason", "");
    if (!reason[0] || !strstr(reason, words)) {
        fail_msg("the reason '%s' lacks '%s'", reason, words);
    }
}
