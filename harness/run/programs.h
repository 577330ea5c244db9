// A campaign's `programs`: the user's own executables as back ends. docs/programs.md has the keys.
#pragma once

#include "support/document.h"
#include "support/json.h"
#include "support/string_list.h"

typedef struct {
    const node *at;      // its key is the program's name
    string_list words;   // of the command, with their placeholders
    string_list inputs;  // more files that its time depends on
    const char *pattern; // or NULL, to time the whole process
    const char *probes;  // the table that it writes in a whole run, or NULL
    long steps;
} user_program;

typedef struct {
    user_program *items;
    int count;
} program_list;

// The map may be NULL. The list points into it, and must be freed even if it is refused.
bool programs_read(const node *map, program_list *list, failure *error);
void programs_free(program_list *list);

// Adds each program to a tree's variants, as a peer back end that has the key `program`.
void programs_describe(const program_list *list, json_t *variants);

// The program that a variant stands for, or NULL. The variant may be NULL.
const user_program *program_of(const program_list *list, const json_t *variant);

// The names that stand in braces in its command.
string_list program_placeholders(const user_program *program);

// The word with each placeholder replaced by its text among the values, as a new string. A value
// is never searched for placeholders itself.
char *fill_placeholders(const char *word, const json_t *values);
