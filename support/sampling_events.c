#include "support/sampling_events.h"

#include "support/counter_names.h"

#include <string.h>

// The first two give about 2,000 samples a second.
static const struct {
    const char *name;
    uint64_t period;
} events[] = {{"task-clock", 500000},  {"cycles", 1500000},  {"instructions", 3000000},
              {"branch-misses", 5000}, {"l1-misses", 30000}, {"llc-misses", 2000}};
static const uint64_t RAW_PERIOD = 100000;

uint64_t sampling_period(const char *event) {
    for (size_t i = 0; i < sizeof events / sizeof *events; i++) {
        if (strcmp(events[i].name, event) == 0) {
            return events[i].period;
        }
    }
    return counter_is_raw(event) ? RAW_PERIOD : 0;
}

bool sampling_check_event(const char *flag, const char *event, failure *error) {
    return strcmp(event, "auto") == 0 || sampling_period(event) ||
           refuse(error,
                  "%s: '%s' is none of auto, task-clock, cycles, instructions, branch-misses, "
                  "l1-misses, llc-misses, or a raw event such as r01c2",
                  flag, event);
}
