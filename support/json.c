#include "support/json.h"

#include "support/files.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

const char *json_get_text(const json_t *object, const char *key, const char *otherwise) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : otherwise;
}

double json_get_number(const json_t *object, const char *key, double otherwise) {
    const json_t *value = json_object_get(object, key);
    return json_is_number(value) ? json_number_value(value) : otherwise;
}

long json_get_integer(const json_t *object, const char *key, long otherwise) {
    double number = json_get_number(object, key, NAN);
    return fabs(number) < 0x1p63 ? (long)number : otherwise;
}

bool json_get_flag(const json_t *object, const char *key) {
    const json_t *value = json_object_get(object, key);
    return json_is_true(value);
}

json_t *json_finite(double number) {
    return isfinite(number) ? json_real(number) : json_null();
}

// The bytes in the character that starts here, or 0 if Jansson would refuse it.
static size_t character_length(const char *text) {
    for (size_t length = 1; length <= 4 && text[length - 1]; length++) {
        json_t *character = json_stringn(text, length);
        if (character) {
            json_decref(character);
            return length;
        }
    }
    return 0;
}

json_t *json_text(const char *text) {
    json_t *value = text ? json_string(text) : json_null();
    if (value || !text) {
        return value;
    }
    static const char replacement[] = "\xEF\xBF\xBD";
    char *mended = allocated(malloc(3 * strlen(text) + 1));
    char *end = mended;
    while (*text) {
        size_t length = character_length(text);
        end = length ? mempcpy(end, text, length) : mempcpy(end, replacement, 3);
        text += length ? length : 1;
    }
    value = json_stringn(mended, (size_t)(end - mended));
    free(mended);
    return value;
}

json_t *json_formatted(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = NULL;
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    json_t *value = json_text(allocated(length < 0 ? NULL : text));
    free(text);
    return value;
}

char *json_line(const json_t *value) {
    return allocated(json_dumps(value, JSON_ENCODE_ANY));
}

json_t *json_read_file(const char *path, failure *error) {
    size_t size = 0;
    char *text = file_read(path, &size, error);
    if (!text) {
        return NULL;
    }
    json_error_t problem;
    json_t *value = json_loadb(text, size, 0, &problem);
    if (!value) {
        refuse(error, "%s:%d: %s", path, problem.line, problem.text);
    }
    free(text);
    return value;
}
