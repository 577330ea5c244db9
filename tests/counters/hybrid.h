// A stand-in for the sysfs of a hybrid CPU.
#pragma once

#include "kernels/core/team.h"
#include "support/files.h"
#include "support/scratch.h"
#include "tests/counters/checks.h"

#include <sched.h>

static inline void write_sysfs_file(const char *place, const char *name, const char *text) {
    char *path = formatted("%s/%s/%s", getenv("SYSFS_PATH"), place, name);
    char *folder = folder_of(path);
    failure why;
    assert_true(folder_make(folder, &why) && file_write(path, text, strlen(text), &why));
    free(path);
    free(folder);
}

static inline void write_pmu_file(const char *pmu, const char *name, const char *text) {
    char *place = formatted("bus/event_source/devices/%s", pmu);
    write_sysfs_file(place, name, text);
    free(place);
}

// `cpus` is a list such as 0-3,8.
static inline void add_pmu(const char *name, int type, const char *cpus) {
    char *line = formatted("%d\n", type);
    write_pmu_file(name, "type", line);
    free(line);
    line = formatted("%s\n", cpus);
    write_pmu_file(name, "cpus", line);
    free(line);
}

// The CPUs that the test may use, as they were before it pinned a thread.
static cpu_set_t usable_cpus;

// The n-th of them. Skips the test if there are too few.
static inline int usable_cpu(int n) {
    for (int cpu = 0; cpu < CPU_SETSIZE; cpu++) {
        if (CPU_ISSET((size_t)cpu, &usable_cpus) && n-- == 0) {
            return cpu;
        }
    }
    skip();
    return 0;
}

static inline void pin_to(int cpu) {
    cpu_set_t own;
    CPU_ZERO(&own);
    CPU_SET((size_t)cpu, &own);
    sched_setaffinity(0, sizeof own, &own);
}

// For `team_run`: the n-th thread goes to the n-th CPU, or back to all.
static inline void pin_in_order(const worker *self, void *context) {
    (void)context;
    pin_to(usable_cpu(self->thread));
}

static inline void unpin(const worker *self, void *context) {
    (void)self;
    (void)context;
    sched_setaffinity(0, sizeof usable_cpus, &usable_cpus);
}

// The first usable CPU is of one kind, and those after it are of another.
static inline void add_two_kinds(const char *first, int first_type, const char *second,
                                 int second_type) {
    char cpus[32];
    (void)snprintf(cpus, sizeof cpus, "%d-%d", usable_cpu(1), CPU_SETSIZE - 1);
    add_pmu(second, second_type, cpus);
    (void)snprintf(cpus, sizeof cpus, "%d", usable_cpu(0));
    add_pmu(first, first_type, cpus);
}

// cmocka's set-up and teardown.
static inline int make_sysfs(void **state) {
    sched_getaffinity(0, sizeof usable_cpus, &usable_cpus);
    failure why;
    *state = scratch_make(&why);
    return *state ? setenv("SYSFS_PATH", *state, 1) : -1;
}

static inline int remove_sysfs(void **state) {
    team_run(2, unpin, NULL);
    scratch_remove(*state);
    return unsetenv("SYSFS_PATH");
}

#define HYBRID_TEST(name) cmocka_unit_test_setup_teardown(name, make_sysfs, remove_sysfs)
