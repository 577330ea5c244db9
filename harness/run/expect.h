// The values that a study expects of its runs' probes. docs/runs.md has the keys.
#pragma once

#include "support/document.h"
#include "support/json.h"

// Reads a study's `expect`, which may be NULL, into a new list.
bool expect_read(const node *list, json_t **expected, failure *error);

// Refuses a probe that the scene lacks, or a time after its end. `facts` are from the driver's
// `check`.
bool expect_check_scene(const node *list, const json_t *facts, failure *error);

// Adds `checks`, `verified` and `status` to the answer of a run, and the `reason` if it is wrong.
// A probe that a peer cannot give is not judged, and leaves the run unverified.
void expect_judge(const json_t *expected, const json_t *probes, bool peer, json_t *answer);
