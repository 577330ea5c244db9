#include "support/error.h"

#include <stdarg.h>
#include <stdio.h>

bool fail(failure *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error->kind = FAILURE_RUN;
    return false;
}

bool refuse(failure *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error->kind = FAILURE_INPUT;
    return false;
}
