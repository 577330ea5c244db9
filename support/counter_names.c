#include "support/counter_names.h"

#include "support/document.h"
#include "support/string_list.h"

#include <stdlib.h>
#include <string.h>

#define WORD "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-."
#define LIKWID_PREFIX "likwid:"

const char *const portable_counters[] = {
    "cycles",          "instructions",   "flops",      "branch-misses",
    "l1-misses",       "l2-misses",      "llc-misses", "memory-bytes",
    "page-faults",     "task-clock",     "tlb-misses", "energy",
    "clock",           "vector-share",   "retiring",   "bad-speculation",
    "front-end-bound", "back-end-bound", NULL};

const char *const top_down_counters[] = {"retiring", "bad-speculation", "front-end-bound",
                                         "back-end-bound", NULL};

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

bool counter_is_perf_event(const char *name) {
    size_t pmu = strspn(name, WORD);
    if (pmu == 0 || name[0] == '-' || name[0] == '.' || name[pmu] != '/') {
        return false;
    }
    size_t terms = strspn(name + pmu + 1, WORD "=,");
    return terms > 0 && strcmp(name + pmu + 1 + terms, "/") == 0;
}

const char *counter_likwid_set(const char *name) {
    const char *set = strncmp(name, LIKWID_PREFIX, strlen(LIKWID_PREFIX)) == 0
                          ? name + strlen(LIKWID_PREFIX)
                          : "";
    return set[0] && set[0] != '-' && !set[strspn(set, WORD ":=,")] ? set : NULL;
}

char *counter_next_name(char **list) {
    char *name = *list;
    char *end = name + strcspn(name, ",/");
    if (*end == '/' && !memchr(name, ':', (size_t)(end - name)) && strchr(end + 1, '/')) {
        end = strchr(end + 1, '/');
    }
    *list = end;
    (void)strsep(list, ",");
    return name;
}

// PAPI_L1_DCM, FP_ARITH:SCALAR_DOUBLE, sde:::library::name, MEM_DP.
static bool in_native_style(const char *name) {
    bool lower_case = strpbrk(name, "abcdefghijklmnopqrstuvwxyz") != NULL;
    bool capital_first = name[0] >= 'A' && name[0] <= 'Z';
    return name[0] != '-' && !strpbrk(name, ", \t\r\n") &&
           (strchr(name, ':') || (capital_first && !lower_case));
}

bool counter_check_name(const char *name, failure *error) {
    if (strncmp(name, LIKWID_PREFIX, strlen(LIKWID_PREFIX)) == 0) {
        return counter_likwid_set(name) ||
               refuse(error,
                      "'%s' is no event set of likwid. Give one such as "
                      "\"likwid:L1D_REPLACEMENT:PMC0,L2_RQSTS_MISS:PMC1\"",
                      name);
    }
    if (counter_is_portable(name) || counter_is_raw(name) || counter_is_perf_event(name) ||
        in_native_style(name)) {
        return true;
    }
    if (strchr(name, '/')) {
        return refuse(error,
                      "'%s' is no perf event. Give one such as power/energy-ram/, or "
                      "\"cpu/event=0xc7,umask=0x10/\" with its quotes",
                      name);
    }
    const char *nearest = nearest_name(name, portable_counters);
    if (nearest) {
        return refuse(error, "there is no counter '%s'; did you mean '%s'?", name, nearest);
    }
    char *portable = strings_joined(portable_counters, ", ");
    refuse(error, "there is no counter '%s'. Give %s, a PAPI event, a likwid group or a perf event",
           name, portable);
    free(portable);
    return false;
}

bool counter_check_backend(const char *name, failure *error) {
    return listed(name, counter_backends) ||
           refuse(error, "there is no counter back end '%s'. Give papi, perf, likwid or valgrind",
                  name);
}
