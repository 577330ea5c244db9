// A driver's sampled stacks, summed by function, by source line and by path of calls.
#pragma once

#include "harness/report/data/pool.h"
#include "support/json.h"

typedef struct {
    const char *name;
    const char *file, *module; // paths; the file is empty without debug information
    long samples;              // in its machine code, which includes what was inlined there
    long total_samples;        // with all that it calls
    size_t last_stack;         // that has been added to the total, from 1
} sampled_function;

// A part of a function's machine code: one line, or all of one function that was inlined there.
typedef struct {
    const sampled_function *function, *host; // the same, unless the first is inlined in the second
    const char *file;
    long line, samples;
} sampled_part;

typedef LIST(sampled_part *) part_list;

// A function on one path of calls.
typedef struct call_node {
    const sampled_function *function; // NULL at the root
    bool inlined;
    long samples;                     // with its callees'
    LIST(struct call_node *) callees; // by name
} call_node;

typedef struct {
    pool *memory;
    LIST(sampled_function *) functions; // hottest first
    part_list inlined, lines;           // likewise
    call_node root;
} sample_sums;

// The sums point into `profile`, a driver's key of that name, which may be NULL.
sample_sums samples_sum(pool *memory, const json_t *profile);

// A source file's path within dembench, or the bare name of any other.
const char *short_path(const char *path);
