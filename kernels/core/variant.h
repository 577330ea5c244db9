// What every variant says about itself, whatever its family, and the options that it is given.
#pragma once

#include "kernels/core/linkage.h"

#include <stdbool.h>

BEGIN_C_LINKAGE

enum { MOST_COUNTS = 8 };

// An option that a variant takes. Its value is checked before the variant sees it.
typedef struct {
    const char *name;
    const char *fallback; // the default, as the user would write it
    const char *description;
    const char *const *choices; // NULL-terminated; or NULL for a number from `least` to `most`
    double least, most;
} parameter;

typedef struct {
    const char *name;
    const char *description; // one line
    bool peer;               // another project's code, measured for comparison
    bool approximate;        // its error is recorded instead of judged
    // Names for the work that it adds up in its job's `counts`, which become keys of the record.
    const char *counts[MOST_COUNTS];
    const parameter *parameters; // ends with a NULL name; may be NULL
} variant_info;

// The user's options, by name. The last of two with one name holds.
typedef struct {
    const char *name, *value;
} option;

typedef struct {
    const option *items;
    int count;
} option_list;

// Whether a value is the default, one of the choices, or a number within the range.
bool parameter_accepts(const parameter *p, const char *value);

// The user's value or else the default. `options` may be NULL.
const char *option_text(const option_list *options, const parameter *wanted);
double option_number(const option_list *options, const parameter *wanted);
int option_choice(const option_list *options, const parameter *wanted); // index in `choices`

END_C_LINKAGE
