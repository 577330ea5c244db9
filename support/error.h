// Errors as values. A function that can fail returns false (or NULL) and fills in a `failure`;
// only `main` prints it.
#pragma once

#include <stdbool.h>

// The values are the exit statuses of every dembench program.
typedef enum { FAILURE_NONE = 0, FAILURE_RUN = 1, FAILURE_INPUT = 2 } failure_kind;

typedef struct {
    failure_kind kind;
    char message[2048];
} failure;

// Something ran and failed. Returns false, so that a caller can `return fail(...)`.
bool fail(failure *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

// The user's input is at fault. Returns false.
bool refuse(failure *error, const char *format, ...) __attribute__((format(printf, 2, 3)));
