// A whole report in memory, before any of it is written.
#pragma once

#include "harness/report/analysis/section.h"

typedef struct {
    results *stored;
    pool *memory;
    const char *title;
    LIST(section) sections; // one for each study
    table *winners, *machines, *builds, *failures, *warnings;

} report_document;

// Unless `all_plots`, keeps few enough plots that the report takes seconds. Tables are complete.
report_document document_compose(results *stored, bool all_plots);
