// What Jansson leaves to its users. Getters take NULL for the object, so that they can be nested.
#pragma once

#include "support/error.h"

#include <jansson.h>

// Each returns `otherwise` if the key is absent, null or of another type.
const char *json_get_text(const json_t *object, const char *key, const char *otherwise);
double json_get_number(const json_t *object, const char *key, double otherwise);
long json_get_integer(const json_t *object, const char *key, long otherwise);

// Whether the key is there and true.
bool json_get_flag(const json_t *object, const char *key);

// A number, or null if it is not finite.
json_t *json_finite(double number);

// A string, or null for NULL. A byte that is not UTF-8 becomes U+FFFD, where json_string would
// lose the whole text.
json_t *json_text(const char *text);

// json_text of a printf format.
json_t *json_formatted(const char *format, ...) __attribute__((format(printf, 1, 2)));

// The value on one line, without the line break. The caller frees it.
char *json_line(const json_t *value);

json_t *json_read_file(const char *path, failure *error);
