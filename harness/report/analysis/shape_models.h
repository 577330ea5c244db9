// Which shape should stand for a scanned grain: what each model costs, against its error in shape
// and its angle of repose. It draws on every study of the report.
#pragma once

#include "harness/report/analysis/section.h"

// The records that have a `model`, as a study. NULL unless they have two different ones.
const study *study_of_shape_models(results *stored);

void analyse_shape_models(section *into);
