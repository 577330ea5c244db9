// What the records say about each model of a scanned grain. Its cost and its angle come from
// different studies, which are joined here.
#pragma once

#include "harness/report/data/selection.h"

typedef struct {
    const char *name;   // "clump of 10"
    const char *family; // "clump"
    int parts;
    double error;   // in shape
    record *timed;  // its fastest whole step; NULL if it has none
    estimate cost;  // seconds for each simulated second
    selection runs; // those that gave the angle
    estimate angle; // in degrees
} model_trial;

typedef LIST(model_trial) trial_list;

// A value of the record's `model`.
double model_number(const record *one, const char *key);
const char *model_text(const record *one, const char *key);

bool has_angle(const record *one);

// The mean of the probe `angle`. Its interval is from the runs' means if they have several seeds,
// and else from the means of equal spans of time.
estimate angle_of_runs(pool *memory, selection runs);

// One trial for each model and law, from the closest in shape to the roughest. Where a model was
// run at several stiffnesses, the stiffest gives its angle.
trial_list trials_of(const study *of, selection steps, selection runs);

// The axis of an option, as a set, which is empty if no record has that option.
axis_set axes_of_option(const study *of, const char *name);
