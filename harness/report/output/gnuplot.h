#pragma once

#include "harness/report/data/pool.h"

// Runs NAME.gp in the folder for each name, in a few gnuplot processes at once. Returns NULL, or a
// sentence that says why some plots were not drawn.
const char *gnuplot_draw(pool *memory, const char *folder, text_list names);
