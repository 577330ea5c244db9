// A record's `stages`, from those of its processes.
#pragma once

#include <jansson.h>
#include <stdbool.h>

// Takes `stages` and `stage_pass` from the process whose stages come nearest to the step, so that
// they are of one pass and add up. Returns false if the driver gave no `stage_pass`.
bool record_choose_stages(json_t *record, const json_t *rounds, double step);
