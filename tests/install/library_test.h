// What the tests of the library share.
#pragma once

#include <dembench.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "kernels/core/random.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define EACH(name, ...)                                                                            \
    for (const char *const *name = (const char *const[]){__VA_ARGS__, NULL}; *(name); (name)++)
#define assert_near(value, wanted, tolerance) assert_true(fabs((value) - (wanted)) <= (tolerance))
#define assert_refused(failed, words)                                                              \
    (assert_true(failed), assert_non_null(strstr(error.message, words)))

static dembench_error error;

static inline dembench_kernels *create(dembench_settings settings) {
    settings.threads = strstr(settings.build, "serial") ? 1 : 2;
    dembench_kernels *k = dembench_create(&settings, &error);
    assert_string_equal(k ? "" : error.message, "");
    return k;
}
