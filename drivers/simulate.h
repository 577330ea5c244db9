// The command `simulate`, on any back end.
#pragma once

#include "drivers/origin.h"
#include "sim/backend.h"

#include <jansson.h>

typedef struct {
    const request *request;
    const backend *backend;
    scene *scene; // settled, but for the origin's steps. Its bodies may come and go
    const run_origin *origin;
    json_t *record; // of the scene. The summary is added to it
    // Adds the back end's own keys once the tally of the run's last `steps` has been taken. May be
    // NULL.
    void (*add_keys)(const void *context, void *run, long steps, json_t *record);
    const void *context;
} simulate_job;

// Takes the request's steps, prints a summary, and writes the files that are asked for.
bool simulate(const simulate_job *job, failure *error);
