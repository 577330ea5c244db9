// One more process of a case's driver, which counts. Its times are thrown away.
#pragma once

#include "support/process.h"
#include "support/scratch.h"

#include <jansson.h>

typedef struct {
    const char *const *command; // as it was timed, with any launcher; NULL-terminated
    int driver;                 // the place of the driver's path in it
    double seconds;             // limit on one process; 0 for none
    size_t memory_bytes;
    const char *stage; // of a whole step, for a wrapper to count alone; or NULL
} counted_case;

// The case's command with the flags for counting. `wrapper` (which may be NULL) goes between the
// launcher and the driver, and `driver` (which may be NULL too) takes the driver's place.
string_list counted_command(const counted_case *timed, const char *const *wrapper,
                            const char *driver, const char *names, const char *backend);

// Runs a command within the case's limits, and gives the driver's output, which has `counters`.
// `environment` is as for process_request.
json_t *counted_run(const counted_case *timed, const string_list *command,
                    const char *const *environment, failure *why);

// For a driver in a wrapper: the steps and seconds that it marked under `name`.
bool counted_marks(const json_t *output, const char *name, long *steps, double *seconds,
                   failure *why);

// Fills in `why` with the last line that a tool printed, or how it ended. Returns false.
bool tool_failed(const char *tool, const process_result *result, const failure *how, failure *why);

// Puts an entry, which it takes over, among the counters. A missing one keeps earlier reasons.
void counters_put(json_t *counters, const char *name, json_t *entry);

// The same for a missing entry, with the reason "BACKEND: why".
void counters_put_reason(json_t *counters, const char *name, const char *backend, const char *why);

// Whether some back end has counted it.
bool counters_have(const json_t *counters, const char *name);
