// Tables of the whole report, which list rather than compare.
#pragma once

#include "harness/report/data/results.h"
#include "harness/report/output/table.h"

// Every record, under the names of its keys: results.csv.
table *list_records(results *stored);

table *list_machines(results *stored);
table *list_builds(results *stored);

// Every case that has no time, and why.
table *list_failures(results *stored);

// Every warning, with the cases that carry it.
table *list_warnings(results *stored);
