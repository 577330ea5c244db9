// Command lines, of the harness's commands and of the drivers.
#pragma once

#include "support/error.h"
#include "support/string_list.h"

// It has one of `value`, `on` and `values`. A table of flags ends with a NULL name.
typedef struct {
    const char *name;    // with its dashes
    const char **value;  // receives the text of the last --name TEXT or --name=TEXT
    bool *on;            // is set by --name
    string_list *values; // receives the text of each
} flag;

// Reads the words that follow a command, whose name is for messages. One word that is no flag goes
// into *operand, if that is still NULL. `operand` is NULL for a command that takes none.
bool flags_read(const char *command, int count, char **words, const flag *flags,
                const char **operand, failure *error);

// The same for argv[1] onwards of a command of the harness. If `operand_name` is not NULL, the
// operand must be given.
bool flags_parse(int argc, char **argv, const flag *flags, const char *operand_name,
                 const char **operand, failure *error);

// The same for any number of operands, which are added to the list.
bool flags_parse_many(int argc, char **argv, const flag *flags, string_list *operands,
                      failure *error);

// For a program that passes on what it does not know: reads these flags, which all have a `value`,
// and returns the other words. A missing value is the empty text.
string_list flags_extract(int count, char **words, const flag *flags);

// The value if argv[*index] is this flag, with *index moved to its last word. Otherwise NULL. A
// missing value is the empty text.
const char *flag_value(int argc, char **argv, int *index, const char *name);

// Each leaves *value alone when the text is NULL.
bool flag_positive(const char *name, const char *text, double *value, failure *error);
bool flag_count(const char *name, const char *text, long *value, failure *error);
bool flag_whole_number(const char *name, const char *text, long least, long most, long *value,
                       failure *error);
