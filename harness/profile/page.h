// profile.html: one file that needs nothing else.
#pragma once

#include "harness/profile/samples.h"

#include <stdio.h>

typedef struct {
    const char *title;
    const json_t *record; // of the case, with its `profile`
    const char *diagnosis;
    sample_sums sums;
    const json_t *trace;      // or NULL,
    const char *why_untraced; // and then this
} profile_contents;

void profile_page_write(FILE *out, const profile_contents *from);

// The case's time, and the samples or why there are none, in a sentence each.
const char *profile_time_text(pool *memory, const json_t *record);
const char *profile_samples_text(pool *memory, const json_t *record);
