// PAPI and likwid are loaded when a counter needs them, so a driver starts as fast without them
// and runs on a node that lacks them.
#pragma once

#include "support/error.h"

typedef struct {
    const char *name;
    void *pointer; // the address of a function pointer, to fill in
} library_function;

// Loads the first of `files` that exists, for good. Each list ends with a NULL name.
bool library_load(const char *const *files, const library_function *functions, failure *why);
