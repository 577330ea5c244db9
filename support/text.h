// Text as people save and type it.
#pragma once

#include "support/error.h"

#include <stddef.h>

enum { TEXT_MOST_BYTES = 256 << 20 };

// A whole file as UTF-8 without a byte-order mark; release it with free(). UTF-16 and UTF-32 are
// converted, and whatever is not valid UTF-8 is taken as Windows-1252.
char *text_read(const char *path, failure *error);

// Its two halves. The bytes are followed by a zero. Decoding may change them, and gives NULL if
// they are not text.
char *bytes_read(const char *path, size_t most, size_t *size, failure *error);
char *text_decode(char *bytes, size_t size);

// The length of the UTF-8 byte-order mark that these bytes begin with: 3, or 0 if they have none.
size_t text_mark_length(const char *bytes, size_t size);

// Refuses a file whose first bytes are the byte-order mark of UTF-16 or UTF-32. For files that are
// added to, and so cannot be converted as they are read.
bool text_check_narrow(const char *path, const char *bytes, size_t size, failure *error);

// A finite decimal number with a point, whatever the locale, and nothing else but spaces.
bool text_to_number(const char *text, double *value);
