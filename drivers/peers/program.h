// A peer that is a whole program, such as LAMMPS. Its driver writes the program's input, starts it,
// and records what the program timed.
#pragma once

#include "drivers/record.h"
#include "support/process.h"

typedef struct {
    variant_info info;
    bool parallel; // campaigns may give it several threads, which it pins itself
    // Adds samples and work to the record. The scene is as it was read, not yet settled. Returns
    // false only if the run failed, not if it was skipped or wrong.
    bool (*measure)(const request *r, scene *s, json_t *record, failure *error);
    // Optional: the command `simulate`, likewise, but of the settled scene.
    bool (*simulate)(const request *r, const scene *s, json_t *record, failure *error);
} program_peer;

int program_main(const program_peer *peer, int argc, char **argv);

// NULL if the scene has its shape's default law and nothing else; or else a constant sentence.
const char *program_law_obstacle(const scene *s);

// Returns true, so that `measure` can return it.
bool program_skipped(json_t *record, const char *reason);

void program_wrong(json_t *record, const char *format, ...) __attribute__((format(printf, 2, 3)));

// `setting` is the option that makes its samples longer.
void program_warn_of_few_rebuilds(json_t *record, const char *title, const char *setting);

// Puts the first line of the output among the record's options, as `version`.
void program_note_version(json_t *record, const char *output);

// Whether a run failed because there is no such program.
bool program_is_missing(const process_result *result);

// The JSON objects that stand on lines of their own among a program's other output.
json_t *program_reports(const char *output);

// NAN if the output lacks the label.
double program_number_after(const char *output, const char *label);

bool program_copy_file(const char *from, const char *to, failure *error);
