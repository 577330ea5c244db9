// Events as the kernel describes them in a PMU's folder in sysfs. `events/NAME` holds terms such as
// event=0x04,umask=0x03, `format/TERM` the bits that a term fills, and `events/NAME.scale` and
// `.unit` what one count is.
#pragma once

#include "support/error.h"
#include "support/string_list.h"

#include <stdint.h>

typedef struct {
    uint32_t type;
    uint64_t config[3];
    double scale;
    char unit[24];
    bool whole_core; // it counts for both hardware threads of a core
} pmu_event;

// The folder of a PMU, or those of all its units: uncore_imc_0, uncore_imc_1 and so on.
string_list pmu_folders(const char *name);

// `terms` are separated by commas. Each is an event's name, TERM=NUMBER, or a TERM that is 1.
bool pmu_event_read(const char *folder, const char *terms, pmu_event *event, failure *why);

// A PMU of a socket or a device is opened on one CPU of each. This gives the next, where -1 comes
// before the first and after the last. A PMU that counts for threads has none.
int pmu_next_cpu(const char *folder, int cpu);
