// What bounds a case, in words. docs/diagnosis.md has the rules.
#pragma once

#include <jansson.h>
#include <stdbool.h>

// Of a campaign's record, or of a driver's answer that has been given a `machine`:
//
//     {"stage": "overlap", "share": 0.62, "bound": "memory", "text": "The longest stage is ..."}
//
// `bound` is serial work, imbalance, waiting, memory, arithmetic or unknown. The stage and its
// share of the step are null where they are not known.
json_t *diagnose(const json_t *record);

// Whether a point of a critical path has phases so short that it errs low: a thread that has just
// been woken finds its caches cold, which the model takes for work.
bool phases_too_brief(const json_t *point);
