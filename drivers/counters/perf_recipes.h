// How the kernel's named events make up the counters that have no generic event.
#pragma once

#include "support/counter_ratio.h"

enum { MOST_RECIPE_EVENTS = 5 };

// In place of an event: the seconds in which the one before it ran.
#define RUNNING_TIME "(running time)"

typedef struct {
    const char *counter; // a name, or what the parts of a ratio begin with
    const char *description;
    const char *pmu;  // NULL for that of the thread's core
    const char *unit; // which the kernel must give the events; NULL for any

    // Events that are given by number mean something else on other CPUs. These are patterns for
    // the kernel's modalias of the CPU, or its caps/pmu_name; NULL if the events have names.
    const char *const *cpus;

    // A group, which the first leads. Each part of the counter is a weighted sum of them.
    const char *events[MOST_RECIPE_EVENTS];
    double weights[MOST_RATIO_PARTS][MOST_RECIPE_EVENTS];
} perf_recipe;

// Ends with a row of zeros. For a counter, the first that the machine has is taken.
extern const perf_recipe perf_recipes[];
