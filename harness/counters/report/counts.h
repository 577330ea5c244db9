// Counters as the report's quantities. Simulated counts never share a plot or a column with
// measured ones, and every title says which it holds.
#pragma once

#include "harness/report/analysis/charts.h"

// One figure of the counters or derived figures that bear one mark.
typedef struct {
    const char *part; // of the record: `counters` or `derived`
    const char *name;
    const char *key;   // in the entry, such as per_body
    const char *mark;  // "", "simulated", "simulated with avx2" or "estimated"
    const char *unit;  // as the back end names it, or NULL
    const char *stage; // of a whole step, or NULL for all of it
} count_figure;

typedef LIST(count_figure) count_list;

// Each name under `part` for which some record has the key, once for each mark.
count_list counts_in(const study *of, selection records, const char *part, const char *key);

const char *count_mark(pool *memory, const record *one, const json_t *entry);

// "L1 misses". `words` may be NULL; otherwise it follows, and then the mark in brackets.
const char *count_title(pool *memory, count_figure figure, const char *words);

quantity count_quantity(pool *memory, count_figure figure, const char *words);

// From l1-misses to llc-misses.
bool count_is_of_misses(count_figure figure);

// The number under `key`, with the entry's `low` and `high`.
estimate count_estimate(const json_t *entry, const char *key);

// Adds a row to the study's table of what is not drawn, unless it has that row.
void tell_left_out(section *into, const char *what, const char *why);

// Parts of analyse_counters. The first returns whether it drew anything.
bool analyse_misses(section *into);
void analyse_roofline(section *into);
void analyse_energy(section *into);
void analyse_stage_counts(section *into);
