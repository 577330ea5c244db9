#include "support/counter_names.h"

#include "support/document.h"

#include <string.h>

const char *const portable_counters[] = {
    "cycles",     "instructions", "flops",       "branch-misses", "l1-misses", "l2-misses",
    "llc-misses", "memory-bytes", "page-faults", "task-clock",    NULL};

const char *const counter_backends[] = {"papi", "perf", "likwid", "valgrind", NULL};

static bool listed(const char *name, const char *const *names) {
    for (; *names; names++) {
        if (strcmp(name, *names) == 0) {
            return true;
        }
    }
    return false;
}

bool counter_is_portable(const char *name) {
    return listed(name, portable_counters);
}

bool counter_is_raw(const char *name) {
    if (name[0] != 'r') {
        return false;
    }
    size_t digits = strspn(name + 1, "0123456789abcdefABCDEF");
    return digits >= 2 && digits <= 16 && name[1 + digits] == '\0';
}

// PAPI_L1_DCM, FP_ARITH:SCALAR_DOUBLE, sde:::library::name, MEM_DP.
static bool in_native_style(const char *name) {
    bool lower_case = strpbrk(name, "abcdefghijklmnopqrstuvwxyz") != NULL;
    bool capital_first = name[0] >= 'A' && name[0] <= 'Z';
    return name[0] != '-' && !strpbrk(name, ", \t\r\n") &&
           (strchr(name, ':') || (capital_first && !lower_case));
}

bool counter_check_name(const char *name, failure *error) {
    if (counter_is_portable(name) || counter_is_raw(name) || in_native_style(name)) {
        return true;
    }
    const char *nearest = nearest_name(name, portable_counters);
    if (nearest) {
        return refuse(error, "there is no counter '%s'; did you mean '%s'?", name, nearest);
    }
    return refuse(error,
                  "there is no counter '%s'. Give cycles, instructions, flops, branch-misses, "
                  "l1-misses, l2-misses, llc-misses, memory-bytes, page-faults, task-clock, a PAPI "
                  "event, a likwid group or a raw perf event",
                  name);
}

bool counter_check_backend(const char *name, failure *error) {
    return listed(name, counter_backends) ||
           refuse(error, "there is no counter back end '%s'. Give papi, perf, likwid or valgrind",
                  name);
}
