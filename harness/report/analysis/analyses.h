// Each analysis looks at what a study varies, and adds its findings, plots and tables, or nothing.
// document.c lists them in the order of the page.
#pragma once

#include "harness/report/analysis/section.h"

void analyse_runs(section *into);      // probes over their expected values
void analyse_laws(section *into);      // what each costs, without a ranking
void analyse_variants(section *into);  // rankings, ties and ratios to the fastest
void analyse_errors(section *into);    // time against the error of approximate variants
void analyse_peers(section *into);     // ratios to other projects' code
void analyse_scaling(section *into);   // strong and weak, over threads and ranks
void analyse_ranks(section *into);     // overhead, granularity, traffic, and a model of a cluster
void analyse_sizes(section *into);     // cost exponents and crossovers
void analyse_options(section *into);   // time against each numeric option
void analyse_problems(section *into);  // scenes, shapes and simultaneous jobs side by side
void analyse_platforms(section *into); // builds, trees, launchers and machines side by side
void analyse_stages(section *into);    // and the neighbour search's share
void analyse_kernels(section *into);   // of a device
void analyse_work(section *into);      // counts as shares of the pairs, and memory
void analyse_diagnoses(section *into); // what bounds each case
void analyse_critical_paths(section *into);
void analyse_published(section *into);
void analyse_counters(section *into); // in harness/counters/report

// Adds a row for each problem of the study with its winner, the most telling first.
void list_winners(const section *from, table *into, size_t most);
