#include "harness/report/output/numbers.h"

#include <math.h>
#include <string.h>

// `symbols` name multiples a thousand apart, from `smallest` on.
static unit_scale multiple(double size, double smallest, const char *const *symbols, int count) {
    unit_scale scale = {1 / smallest, symbols[0]};
    for (int i = 1; i < count && fabs(size) * scale.factor >= 999.5; i++) {
        scale = (unit_scale){scale.factor / 1000, symbols[i]};
    }
    return scale;
}

unit_scale scale_for(unit in, double size) {
    switch (in) {
    case UNIT_SECONDS:
        return multiple(size, 1e-9, (const char *const[]){"ns", "µs", "ms", "s"}, 4);
    case UNIT_BYTES:
        return multiple(size, 1, (const char *const[]){"B", "kB", "MB", "GB", "TB"}, 5);
    case UNIT_JOULES:
        return multiple(size, 1e-9, (const char *const[]){"nJ", "µJ", "mJ", "J", "kJ", "MJ"}, 6);
    case UNIT_WATTS:
        return multiple(size, 1, (const char *const[]){"W", "kW"}, 2);
    case UNIT_HERTZ:
        return multiple(size, 1, (const char *const[]){"Hz", "kHz", "MHz", "GHz"}, 4);
    case UNIT_AMOUNT:
        return multiple(size, 1, (const char *const[]){"", "k", "M", "G", "T"}, 5);
    case UNIT_RATIO:
        return (unit_scale){1, "×"};
    case UNIT_SHARE:
        return (unit_scale){100, "%"};
    default:
        return (unit_scale){1, ""};
    }
}

static const char *with_commas(pool *memory, double whole) {
    const char *digits = pool_text(memory, "%.0f", fabs(whole));
    size_t length = strlen(digits);
    char *text = pool_take(memory, 2 * length + 2, 1);
    char *end = text;
    if (whole < 0) {
        *end++ = '-';
    }
    for (size_t i = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0) {
            *end++ = ',';
        }
        *end++ = digits[i];
    }
    return text;
}

static const char *digits_of(pool *memory, double value, unit in) {
    double size = fabs(value);
    if (in == UNIT_EXACT && (value != round(value) || size >= 1e15)) {
        return pool_text(memory, "%.15g", value);
    }
    if (in == UNIT_EXACT || size == 0 || (size >= 99.95 && size < 1e9)) {
        return with_commas(memory, value);
    }
    if (size < 1e-4 || size >= 1e9) {
        return pool_text(memory, "%.2e", value);
    }
    return pool_text(memory, "%.*f", 2 - (int)floor(log10(size / 0.9995)), value);
}

const char *value_in(pool *memory, double value, unit in) {
    if (!isfinite(value)) {
        return "";
    }
    unit_scale scale = scale_for(in, value);
    const char *space = in == UNIT_RATIO || in == UNIT_SHARE ? "" : " ";
    return pool_join(memory, digits_of(memory, value * scale.factor, in), space, scale.symbol);
}

const char *interval_in(pool *memory, estimate of, unit in) {
    if (!isfinite(of.value) || !estimate_has_interval(of)) {
        return "";
    }
    double factor = scale_for(in, of.value).factor;
    return pool_text(memory, "%s%s%s", digits_of(memory, of.low * factor, in),
                     of.low < 0 ? " to " : "–", digits_of(memory, of.high * factor, in));
}

const char *estimate_in(pool *memory, estimate of, unit in) {
    const char *value = value_in(memory, of.value, in);
    const char *interval = interval_in(memory, of, in);
    return *interval ? pool_text(memory, "%s (%s)", value, interval) : value;
}

const char *counted(pool *memory, double count, const char *noun) {
    return pool_text(memory, "%s %s%s", digits_of(memory, count, UNIT_EXACT), noun,
                     count == 1 ? "" : "s");
}
