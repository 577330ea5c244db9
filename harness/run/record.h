// Fills in a case's record from its drivers' answers. `rounds` is a list with one list for each
// round, which holds the answer of each job that ran in it.
#pragma once

#include "harness/statistics.h"
#include "support/json.h"
#include "support/string_list.h"

// Copies what the verifying process found.
void record_take_facts(json_t *record, const json_t *answer);

// Of the seconds per step.
estimate rounds_estimate(const json_t *rounds);

// Adds the times if the status is ok, and the warnings, the command and the date.
void record_finish(json_t *record, const json_t *rounds, const string_list *command,
                   double precision);

// Adds a warning, unless the record has it already.
void record_add_warning(json_t *record, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

void record_set_date(json_t *record);

bool record_has_status(const json_t *record, const char *status);

// What a whole step would take more, or if negative less, with its true share of the rare work.
double record_missing_seconds(const json_t *record);
