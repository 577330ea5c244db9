// Records in words. Where the records of a selection differ on an axis, all values are named.
#pragma once

#include "harness/report/data/selection.h"

// "sort-and-sweep + brute", without marks.
const char *method_name(const study *of, selection records);

// " (peer, emulated)", or "" for exact, native code of our own.
const char *marks_of(const study *of, selection records);

// "drum, 648 grains, skin 0.1". Variants are left out.
const char *axes_text(const study *of, selection records, axis_set set);

// For a key or a row: the method if the set has a variant axis or is empty, the other values on
// the set, and the marks.
const char *label_of(const study *of, selection records, axis_set set);

// What the records share, for a subtitle: everything of note but the `shown` axes.
const char *conditions_of(const study *of, selection records, axis_set shown);

// Only what tells the records from the rest of their study, and their scene, for a sentence.
const char *setting_of(const study *of, selection records, axis_set shown);
