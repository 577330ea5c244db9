// Part of the code that starts and stops a counter runs while it counts.
#pragma once

#include "drivers/counters/backend.h"

// Gives what each of an attached thread's events counts in an interval that holds no work. Its
// trials add to the state's sums, so read those first.
bool counting_cost(const counter_backend *backend, void *state, int count, double *costs,
                   failure *why);
