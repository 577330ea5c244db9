// A user's POSIX extended pattern, whose first group picks a value from a line.
#pragma once

#include "support/error.h"

#include <regex.h>

// Unless it is refused, release it with regfree.
bool pattern_compile(regex_t *pattern, const char *text, failure *error);
