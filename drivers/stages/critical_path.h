// A model of the speedup on more threads than the machine has: the critical path of a step. It
// shows serial work and imbalance, and is blind to bandwidth and to the cost of barriers.
#pragma once

#include "drivers/stages/phases.h"
#include "drivers/window.h"

#include <jansson.h>

// A record's `critical_path`, for the powers of two up to `most_threads`, that number, and the
// recipe's own. docs/diagnosis.md has its keys. If it fails, it has only a `reason`.
json_t *critical_path(const scene *s, const recipe *r, timed_window window, int most_threads);

// The same from teams in ascending order, of which the first has one thread, and the second two.
json_t *critical_path_of(const team_work *teams, int count);
