// From addresses in this process to functions and source lines, through elfutils.
#pragma once

#include "support/error.h"

#include <jansson.h>

// Fails, with the remedy, if elfutils is missing.
bool symbols_load(failure *why);

// For each address a list of the function that holds it, and then of those inlined there, each
// within the last. An entry has `function`, `module`, and as far as they are known `file` and
// `line`, where that function has got to, and `defined_in`, its own file.
json_t *symbols_of(const json_t *addresses, failure *why);
