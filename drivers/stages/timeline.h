// Each thread's stages and waits, one after another, for Perfetto or Chrome's trace viewer.
#pragma once

#include "drivers/measure.h"

typedef struct timeline timeline;

timeline *timeline_create(int threads);
void timeline_destroy(timeline *t);

// For a `pass` of whole steps. The timeline holds the last pass that had them.
stage_clock *timeline_clocks(timeline *t);

// In Chrome's trace format, with times from the start of the pass.
bool timeline_write(const timeline *t, const char *title, const char *path, failure *error);

// All of that: takes the whole steps twice, and writes the second pass, which is warm.
bool trace_steps(subject *steps, int threads, const char *title, const char *path, failure *error);
