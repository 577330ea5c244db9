// The commands and their flags, as one table. The help, the man page and the shells' completion are
// all made from it, and tests/install/usage holds it against the commands' own parsers.
#pragma once

#include "support/error.h"

#include <stdio.h>

// What a shell offers for an argument.
typedef enum {
    OFFER_NOTHING,
    OFFER_FILES,
    OFFER_FOLDERS,
    OFFER_CAMPAIGNS,
    OFFER_SCENES,
    OFFER_BUILDS,
    OFFER_SHAPES,
    OFFER_VARIANTS, // of the family that the flag is named after
    OFFER_OPTIONS,
    OFFER_CHOICES, // those in the value's name, as in a|b
} offer;

typedef struct {
    const char *name;
    const char *value; // what the help calls it; NULL for a switch
    const char *text;
    offer offers;
} flag_usage;

typedef struct {
    const char *name, *operands;
    const char *summary; // one line
    const char *details; // may be NULL
    offer offers;        // for an operand
    bool (*run)(int argc, char **argv, failure *error);
    const flag_usage *flags[4]; // lists that end with a NULL name, and then NULL
    const char *examples[4];    // and then NULL
} command_usage;

// Ends with a NULL name.
extern const command_usage commands[];

// Or NULL.
const command_usage *command_named(const char *name);

// The command's flags in turn, from 0; NULL after the last.
const flag_usage *command_flag(const command_usage *c, int index);

extern const char usage_purpose[], usage_statuses[];

void print_overview(FILE *out);
void print_command_help(FILE *out, const command_usage *c);
void print_man_page(FILE *out);

// The words are those after `dembench`, up to the one at the cursor, which may be empty. Prints
// `files`, `folders` or `words` for what the shell should add itself, and then a candidate a line.
void print_completions(FILE *out, int count, char **words);
