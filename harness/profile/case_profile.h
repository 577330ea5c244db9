// A case's profile. It comes from two processes of its own, after the timed ones: one is sampled,
// and the other records the timeline.
#pragma once

#include "harness/run/plan.h"

#include <stdio.h>

enum { PROFILE_SECONDS = 2 };

typedef struct {
    const char *folder;
    const char *event; // see support/sampling_events.h
    double seconds;    // of sampled steps
    FILE *summary;     // receives the hottest functions, unless it is NULL
} profile_request;

// Writes the files, and sets `profile` in the case's finished record. What cannot be had gets its
// reason there. This fails only if a file cannot be written, or the run is interrupted.
bool case_profile(const bench_case *c, json_t *record, profile_request request, failure *error);
