// How a profiler learns where the measured steps begin and end.
#pragma once

#include "kernels/core/team.h"

// Every thread calls `begin` just before it starts the clock, and `end` once it has stopped it. The
// function that calls `begin` must also call the steps: it is the root of their stacks.
typedef struct step_marks {
    void (*begin)(struct step_marks *marks, const worker *self);
    void (*end)(struct step_marks *marks, const worker *self);
} step_marks;
