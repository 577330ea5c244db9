// What a study asks of the counters.
#pragma once

#include "support/document.h"
#include "support/json.h"
#include "support/string_list.h"

typedef struct {
    string_list names;
    const char *backend;   // one of counter_backends, or NULL for the best for each name
    bool simulate;         // valgrind may stand in where nothing else counts
    bool rerun_for_stages; // likwid and valgrind run once more for each stage of a whole step
    long repeats;          // processes, whose spread gives the intervals
} counter_request;

// Ends with NULL.
extern const char *const counter_request_keys[];

// Reads those keys from a map. The ones that are absent leave the request as it is, so a study can
// be read on top of its campaign.
bool counter_request_read(const node *map, counter_request *request, failure *error);

// Whether a stored record has every name, asked for in the same way.
bool counter_request_is_met(const counter_request *request, const json_t *record);

void counter_request_free(counter_request *request);
