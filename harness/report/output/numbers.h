// Numbers for people: three significant digits, with a unit that suits their size.
#pragma once

#include "harness/report/data/pool.h"
#include "harness/statistics.h"

typedef enum {
    UNIT_PLAIN,
    UNIT_EXACT,  // an axis value or a count: every digit
    UNIT_AMOUNT, // a large number or a rate: 6.02 M
    UNIT_SECONDS,
    UNIT_BYTES,
    UNIT_JOULES,
    UNIT_WATTS,
    UNIT_HERTZ,
    UNIT_RATIO, // 2.53×
    UNIT_SHARE, // a fraction, shown in percent
} unit;

typedef struct {
    double factor;      // from the stored value to the shown one
    const char *symbol; // "" if there is none
} unit_scale;

// The multiple of the unit in which a value of this size reads best.
unit_scale scale_for(unit in, double size);

// "2.10 ms". Empty for an unknown value.
const char *value_in(pool *memory, double value, unit in);

// "2.00–2.30", in the multiple that value_in chooses. Empty without an interval.
const char *interval_in(pool *memory, estimate of, unit in);

// "2.10 ms (2.00–2.30)".
const char *estimate_in(pool *memory, estimate of, unit in);

// "1 thread", "17,942 grains".
const char *counted(pool *memory, double count, const char *noun);
