// The workload as a case of a campaign.
#pragma once

#include "harness/counters/counting.h"
#include "support/files.h"
#include "tests/counters/checks.h"

#include <sched.h>

#define TEST_TREE BUILD_DIR "/tests/counters"

// The first CPUs that this process may use. Skips the test if there are too few.
static inline json_t *first_cpus(int count) {
    cpu_set_t allowed;
    sched_getaffinity(0, sizeof allowed, &allowed);
    if (CPU_COUNT(&allowed) < count) {
        skip();
    }
    json_t *cpus = json_array();
    for (size_t cpu = 0; json_array_size(cpus) < (size_t)count; cpu++) {
        if (CPU_ISSET(cpu, &allowed)) {
            json_array_append_new(cpus, json_integer((json_int_t)cpu));
        }
    }
    return cpus;
}

// A timed case on a machine with caches of 32 KiB, 256 KiB and 2 MiB.
static inline json_t *workload_record(long bodies, json_t *cpus, const char *build) {
    return json_pack("{s:s, s:I, s:I, s:o, s:s, s:{s:s, s:s}, s:{s:f}, s:{s:{s:i, s:i, s:i}}}",
                     "status", "ok", "bodies", (json_int_t)bodies, "threads",
                     (json_int_t)json_array_size(cpus), "placement", cpus, "build", build,
                     "build_info", "isa", build, "architecture", ARCHITECTURE, "seconds_per_step",
                     "median", 0.001, "machine", "caches", "l1", 32 << 10, "l2", 256 << 10, "l3",
                     2 << 20);
}

// Counts the names, which end with NULL, into the record. Gives its counters.
static inline const json_t *count_workload(json_t *record, counter_request request,
                                           const char *const *names) {
    for (; *names; names++) {
        string_list_add(&request.names, "%s", *names);
    }
    char *driver =
        formatted(TEST_TREE "/it's a tree/%s/workload", json_get_text(record, "build", ""));
    char *bodies = json_line(at(record, "bodies"));
    char *cpus = json_line(at(record, "placement"));
    const char *command[] = {driver, bodies, cpus, "--seconds", "1", NULL};
    counter_tools tools = {0};
    counting_fill(&tools, &request, &(counted_case){.command = command, .seconds = 120}, record);
    counter_tools_free(&tools);
    counter_request_free(&request);
    free(driver);
    free(bodies);
    free(cpus);
    return at(record, "counters");
}

// Puts the stand-ins for likwid's programs ahead of the real ones.
static inline void use_likwid_stand_ins(void) {
    char *path = formatted(SOURCE_DIR "/tests/counters/likwid:%s", getenv("PATH"));
    setenv("PATH", path, 1);
    setenv("STAND_IN_LIBRARY", TEST_TREE, 1);
    free(path);
}
