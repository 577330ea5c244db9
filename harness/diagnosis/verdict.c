#include "harness/diagnosis/verdict.h"

#include <stdarg.h>
#include <stdio.h>

void add_evidence(diagnosis *d, const char *format, ...) {
    char sentence[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sentence, sizeof sentence, format, arguments);
    va_end(arguments);
    d->evidence = pool_join(d->memory, d->evidence, " ", pool_text(d->memory, "%s", sentence));
}

const char *percent(const diagnosis *d, double share) {
    return pool_text(d->memory, share < 0.0995 ? "%.1f%%" : "%.0f%%", 100 * share);
}
