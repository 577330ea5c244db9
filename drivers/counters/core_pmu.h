// A hybrid CPU has a PMU for each kind of core: cpu_core and cpu_atom on Intel, armv8_cortex_a55
// and the like on big.LITTLE. An event of one PMU stands still while its thread is on another's
// cores.
//
// The kernel lists them under /sys, or under $SYSFS_PATH, which the perf tool also heeds.
#pragma once

#include "support/error.h"

#include <stdint.h>

typedef struct {
    uint32_t type; // for perf_event_open; 0 unless the CPU is hybrid
    bool arm;      // it takes the event numbers of ARM's architecture
    char name[64];
} core_pmu;

#define PMU_FOLDER "bus/event_source/devices"

const char *sysfs_root(void);

bool cpu_is_hybrid(void);

// The PMU of the CPUs on which the calling thread may run. Fails if they do not all have the same.
bool core_pmu_of_thread(core_pmu *pmu, failure *why);

// That PMU's folder in sysfs as a new string, also where the CPU is not hybrid.
char *core_pmu_folder(failure *why);
