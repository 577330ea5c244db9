// A record's `stages`. Their clocks cost a little, so they come from passes after the samples.
#pragma once

#include "drivers/whole_step.h"

// Is shown the run of each pass that is the best so far, after its tally has been taken.
typedef struct {
    void (*read)(void *run, void *context);
    void *context;
} run_reader;

// Adds `stages`, `stage_pass` and `work`, all from one pass: of a few, the one whose time is
// nearest the median of the record's samples. The reader may be {0}.
bool report_stages(const whole_steps *w, const recipe *r, run_reader reader, json_t *record,
                   failure *error);
