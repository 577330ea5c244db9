// The names that users give to counters and back ends.
#pragma once

#include "support/error.h"

// The marker regions: one holds the measured stage, and one nothing, to show what markers cost.
#define LIKWID_REGION "stage"
#define LIKWID_EMPTY_REGION "empty"

// Not a name for campaigns: the harness asks a driver for it, alone and on one thread.
#define WORKING_SET "working-set"

// Each ends with NULL.
extern const char *const portable_counters[];
extern const char *const top_down_counters[]; // the four shares of level 1
extern const char *const counter_backends[];

bool counter_is_portable(const char *name);

// A raw event as `perf` spells it, such as r01c7.
bool counter_is_raw(const char *name);

// An event of a PMU in sysfs as `perf` spells it: power/energy-ram/ or cpu/event=0xc7,umask=0x10/.
bool counter_is_perf_event(const char *name);

// What follows "likwid:" in a name, for likwid-perfctr's -g. NULL for any other name.
const char *counter_likwid_set(const char *name);

// strsep at the next comma that is not within a perf event.
char *counter_next_name(char **list);

// Whether PAPI or likwid has an event or a group depends on the machine, so any name in their
// style passes. The rest are refused, with the nearest portable name.
bool counter_check_name(const char *name, failure *error);

bool counter_check_backend(const char *name, failure *error);
