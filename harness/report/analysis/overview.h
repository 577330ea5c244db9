// The studies that ask for it with `overview`, in one plot and one table.
#pragma once

#include "harness/report/analysis/section.h"

// Their timed records as one study, or NULL if there are none.
const study *study_of_overview(results *stored);

void analyse_overview(section *into);
