// The command `simulate` of a peer that takes an exported deck.
#pragma once

#include "drivers/export/deck.h"
#include "drivers/request.h"

#include <jansson.h>

// Marks the record as skipped, and returns true, if the program is missing or cannot express the
// deck's scene. Otherwise the deck's notes become the record's warnings.
bool deck_is_skipped(const deck *d, json_t *record);

// Runs the settled scene, writes probes.csv into the request's folder, and adds the time taken to
// the record.
bool deck_simulate(const request *r, const scene *s, const dialect *language,
                   deck_settings settings, json_t *record, failure *error);
