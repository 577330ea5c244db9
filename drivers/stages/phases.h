// What each thread of a team has to do in each phase, which is the stretch between two barriers.
// The threads sleep at barriers and read their own CPU clocks, so there may be far more than CPUs.
#pragma once

#include "drivers/window.h"
#include "sim/backend.h"

// In seconds for a mean step, by stage.
typedef struct {
    int threads;
    double phases;        // in a mean step
    double work[STAGES];  // of all threads together
    double path[STAGES];  // of the slowest thread of each phase: the critical path
    double alone[STAGES]; // the part of the path in which all other threads are done
} team_work;

// Takes so many whole steps with the recipe's threads.
bool measure_team_work(const scene *s, const recipe *r, timed_window window, team_work *found,
                       failure *error);
