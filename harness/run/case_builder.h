// What the files that turn a point into a case share.
#pragma once

#include "harness/run/planner.h"
#include "support/files.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// A case while it is made.
typedef struct {
    const planner *pl;
    json_t *point;                            // cut down to what the driver takes
    const json_t *facts;                      // what `simulation check` says of its scene
    const json_t *variants[AXIS_BACKEND + 1]; // those in play; NULL for the others
    const json_t *driver;                     // the one of them whose driver runs
    const char *build;
    long threads, ranks;
    const json_t *decomposition, *exchange; // NULL unless MPI divides the scene
    failure absence; // why it is skipped; its kind is FAILURE_NONE if it is not
} case_builder;

static inline long point_number(const json_t *point, axis_kind kind, long otherwise) {
    const char *text = json_get_text(point, axis_names[kind], NULL);
    return text ? strtol(text, NULL, 10) : otherwise;
}

static inline bool measures(const case_builder *d, const char *what) {
    return strcmp(d->pl->study->measure, what) == 0;
}

static inline const char *variant_name(const case_builder *d, axis_kind kind) {
    const char *usual = kind == AXIS_BACKEND ? "cpu" : "";
    return json_get_text(d->point, axis_names[kind],
                         json_get_text(d->facts, axis_names[kind], usual));
}

static inline bool on_cpu(const case_builder *d) {
    return strcmp(variant_name(d, AXIS_BACKEND), "cpu") == 0;
}

// In simulated seconds. NAN if the tree is too old to tell its time step.
static inline double run_duration(const case_builder *d) {
    long steps = d->pl->study->steps;
    return steps ? (double)steps * json_get_number(d->facts, "dt", NAN)
                 : json_get_number(d->facts, "duration", 0);
}

static inline char *driver_path(const case_builder *d, const char *file) {
    return tree_path(d->pl->tree, d->build, file);
}

// Finds the variants in play, the driver and the ranks, and cuts the point down to what they take.
void builder_find_variants(case_builder *d);

// Refuses a variant, or a value of its options, that cannot serve here.
bool builder_check_variants(const case_builder *d, failure *error);

// The case with its first record, and its command unless it is skipped.
bench_case builder_finish(const case_builder *d, bool baseline);

// The campaign's program that is the case's back end, or NULL. The next three are for such a case.
const user_program *builder_program(const case_builder *d);

// Drops the ranks, and the options of our own step, that its command does not name.
void narrow_to_program(case_builder *d);

// Refuses a command that cannot be filled in. A missing executable makes the case `skipped`.
bool check_program(case_builder *d, failure *error);

// Adds the flags of its driver, the files that it depends on, and its keys of the record.
void write_program_command(const case_builder *d, bench_case *c);
