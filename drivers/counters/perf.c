// Linux perf events. The kernel knows a new CPU's common events before PAPI and likwid do.
#include "drivers/counters/perf.h"

#include "kernels/core/memory.h"
#include "support/counter_names.h"
#include "support/counter_ratio.h"

#include <errno.h>
#include <linux/perf_event.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#define READ_MISSES(cache)                                                                         \
    ((cache) | PERF_COUNT_HW_CACHE_OP_READ << 8 | PERF_COUNT_HW_CACHE_RESULT_MISS << 16)

// The generic `cache-misses` is left out: it means L1 on ARM, L2 on AMD and L3 on Intel.
static const struct {
    const char *portable, *name;
    uint32_t type;
    uint64_t code;
} generic_events[] = {
    {"cycles", "cycles", PERF_TYPE_HARDWARE, PERF_COUNT_HW_CPU_CYCLES},
    {"instructions", "instructions", PERF_TYPE_HARDWARE, PERF_COUNT_HW_INSTRUCTIONS},
    {"branch-misses", "branch-misses", PERF_TYPE_HARDWARE, PERF_COUNT_HW_BRANCH_MISSES},
    {"l1-misses", "L1-dcache-load-misses", PERF_TYPE_HW_CACHE,
     READ_MISSES(PERF_COUNT_HW_CACHE_L1D)},
    {"llc-misses", "LLC-load-misses", PERF_TYPE_HW_CACHE, READ_MISSES(PERF_COUNT_HW_CACHE_LL)},
    {"tlb-misses", "dTLB-load-misses", PERF_TYPE_HW_CACHE, READ_MISSES(PERF_COUNT_HW_CACHE_DTLB)},
    {"page-faults", "page-faults", PERF_TYPE_SOFTWARE, PERF_COUNT_SW_PAGE_FAULTS},
    {"task-clock", "task-clock", PERF_TYPE_SOFTWARE, PERF_COUNT_SW_TASK_CLOCK},
};

// The events of one thread. The first leads: the others count only while it does.
typedef struct {
    int count;
    int error; // of the first start or stop that failed
    int files[];
} event_group;

// Older kernels cannot direct a generic event to one of several ARM PMUs, but every ARM core has
// these under the same numbers.
static const struct {
    uint32_t type;
    uint64_t code, number;
} arm_events[] = {
    {PERF_TYPE_HARDWARE, PERF_COUNT_HW_CPU_CYCLES, 0x11},
    {PERF_TYPE_HARDWARE, PERF_COUNT_HW_INSTRUCTIONS, 0x08},
    {PERF_TYPE_HARDWARE, PERF_COUNT_HW_BRANCH_MISSES, 0x10},
    {PERF_TYPE_HW_CACHE, READ_MISSES(PERF_COUNT_HW_CACHE_L1D), 0x03},
};

// A generic event takes its PMU in the upper half of its code, and a raw one as its type.
counter_event perf_event_on(core_pmu pmu, counter_event event) {
    if (pmu.type == 0) {
        return event;
    }
    for (size_t i = 0; pmu.arm && i < sizeof arm_events / sizeof *arm_events; i++) {
        if (event.type == arm_events[i].type && event.code == arm_events[i].code) {
            event.type = PERF_TYPE_RAW;
            event.code = arm_events[i].number;
        }
    }
    if (event.type == PERF_TYPE_RAW) {
        event.type = pmu.type;
    } else {
        event.code |= (uint64_t)pmu.type << 32;
    }
    return event;
}

// The kernel's own events need none.
static bool pmu_for(const counter_event *event, core_pmu *pmu, failure *why) {
    *pmu = (core_pmu){0};
    return event->type == PERF_TYPE_SOFTWARE || core_pmu_of_thread(pmu, why);
}

static counter_event generic_event(size_t i) {
    return (counter_event){.name = generic_events[i].name,
                           .type = generic_events[i].type,
                           .code = generic_events[i].code};
}

static int open_event(const counter_event *event, int leader, bool of_children) {
    struct perf_event_attr attributes = {
        .type = event->type,
        .size = sizeof attributes,
        .config = event->code,
        .read_format = PERF_FORMAT_TOTAL_TIME_ENABLED | PERF_FORMAT_TOTAL_TIME_RUNNING,
        .disabled = leader < 0,
        .inherit = of_children,
        .enable_on_exec = of_children,
        .exclude_kernel = 1,
        .exclude_hv = 1,
    };
    return (int)syscall(SYS_perf_event_open, &attributes, 0, -1, leader, PERF_FLAG_FD_CLOEXEC);
}

static bool has_pmu(void) {
    if (cpu_is_hybrid()) {
        return true;
    }
    counter_event cycles = generic_event(0);
    int file = open_event(&cycles, -1, false);
    return file >= 0 && close(file) == 0;
}

static long paranoia(void) {
    char line[32] = "";
    FILE *file = fopen("/proc/sys/kernel/perf_event_paranoid", "r");
    if (file) {
        if (!fgets(line, sizeof line, file)) {
            line[0] = '\0';
        }
        (void)fclose(file);
    }
    return strtol(line, NULL, 10);
}

bool perf_explain(const counter_event *event, int error, failure *why) {
    if (error == EACCES || error == EPERM) {
        long level = paranoia();
        return level > 2
                   ? fail(why, "kernel.perf_event_paranoid is %ld, and must be 2 or less", level)
                   : fail(why, "perf_event_open is forbidden, as containers often have it");
    }
    if (error == EMFILE) {
        return fail(why, "each event on each thread takes a file, and the hard limit on open "
                         "files (ulimit -Hn) is too low");
    }
    if (error == ENOSYS) {
        return fail(why, "this kernel has no perf events");
    }
    if (error == ENOENT || error == ENODEV || error == EOPNOTSUPP || error == EINVAL) {
        return event->type == PERF_TYPE_SOFTWARE || has_pmu()
                   ? fail(why, "this CPU does not count %s", event->name)
                   : fail(why, "this machine exposes no PMU");
    }
    return fail(why, "cannot open %s: %s", event->name, strerror(error));
}

static void close_group(void *state) {
    event_group *group = state;
    for (int i = 0; i < group->count; i++) {
        close(group->files[i]);
    }
    free(group);
}

static void *open_group(const counter_event *events, int count, bool of_children, failure *why) {
    core_pmu pmu;
    if (!pmu_for(events, &pmu, why)) {
        return NULL;
    }
    if (events[0].type == PERF_TYPE_RAW && events[0].pmu != pmu.type) {
        fail(why, "the threads are on different kinds of core, where a raw event's number differs "
                  "in meaning");
        return NULL;
    }
    event_group *group = allocate(1, sizeof *group + (size_t)count * sizeof(int));
    for (int i = 0; i < count; i++) {
        counter_event event = perf_event_on(pmu, events[i]);
        int file = open_event(&event, i == 0 ? -1 : group->files[0], of_children);
        if (file < 0) {
            perf_explain(&events[i], errno, why);
            close_group(group);
            return NULL;
        }
        group->files[group->count++] = file;
    }
    return group;
}

static void *attach(const counter_event *events, int count, failure *why) {
    return open_group(events, count, false, why);
}

void *perf_attach_to_children(const counter_event *event, failure *why) {
    return open_group(event, 1, true, why);
}

static void control(event_group *group, unsigned long request) {
    if (ioctl(group->files[0], request, 0) != 0 && group->error == 0) {
        group->error = errno;
    }
}

static void start(void *state) {
    control(state, PERF_EVENT_IOC_ENABLE);
}

static void stop(void *state) {
    control(state, PERF_EVENT_IOC_DISABLE);
}

bool perf_read(int file, counter_reading *reading, double *seconds) {
    struct {
        uint64_t count, enabled, running;
    } raw;
    if (read(file, &raw, sizeof raw) != (ssize_t)sizeof raw) {
        return false;
    }
    reading->count = (double)(int64_t)raw.count;
    reading->running = raw.enabled ? (double)raw.running / (double)raw.enabled : 0;
    *seconds = 1e-9 * (double)raw.running;
    return true;
}

static bool read_group(void *state, counter_reading *readings, failure *why) {
    event_group *group = state;
    int error = group->error;
    for (int i = 0; i < group->count && error == 0; i++) {
        double seconds;
        error = perf_read(group->files[i], &readings[i], &seconds) ? 0 : EIO;
    }
    return error == 0 || fail(why, "cannot read the counters: %s", strerror(error));
}

// The kernel accepts a group that would fit an idle PMU, though its watchdog may hold a counter.
// Only a trial tells. Software events stay apart: some kernels do not wake them with a hardware
// leader, or with a leader of the other software kind. On a hybrid CPU raw events stay apart from
// generic ones, which would be refused with them.
static bool fit(const counter_event *events, int count) {
    for (int i = 0; i < count; i++) {
        bool mixed = (events[i].type == PERF_TYPE_RAW) != (events[0].type == PERF_TYPE_RAW);
        if (events[i].type == PERF_TYPE_SOFTWARE || (mixed && events[0].pmu != 0)) {
            return false;
        }
    }
    failure why;
    void *group = attach(events, count, &why);
    if (!group) {
        return false;
    }
    start(group);
    stop(group);
    counter_reading *readings = allocate((size_t)count, sizeof *readings);
    bool fits = read_group(group, readings, &why) && readings[0].running > 0;
    close_group(group);
    free(readings);
    return fits;
}

static bool look_up(const char *name, counter_event *event) {
    if (counter_is_raw(name)) {
        *event = (counter_event){
            .name = name, .type = PERF_TYPE_RAW, .code = strtoull(name + 1, NULL, 16)};
        return true;
    }
    for (size_t i = 0; i < sizeof generic_events / sizeof *generic_events; i++) {
        if (strcmp(name, generic_events[i].portable) == 0) {
            *event = generic_event(i);
            return true;
        }
    }
    return false;
}

static bool find(const char *name, counter_event *event, failure *why) {
    if (!look_up(name, event)) {
        return fail(why, "the kernel has no generic event for %s", name);
    }
    core_pmu pmu;
    if (!pmu_for(event, &pmu, why)) {
        return false;
    }
    event->pmu = pmu.type;
    event_group *group = attach(event, 1, why);
    if (group) {
        close_group(group);
    }
    return group != NULL;
}

const counter_backend *perf_backend_for(const char *name) {
    bool named = counter_is_perf_event(name);
    if (strcmp(name, "energy") == 0 || (named && strstr(name, "/energy-"))) {
        return &energy_backend;
    }
    return named || counter_part_index(name) >= 0 || strcmp(name, "memory-bytes") == 0
               ? &perf_named_backend
               : &perf_backend;
}

const counter_backend perf_backend = {.name = "perf",
                                      .find = find,
                                      .fit = fit,
                                      .attach = attach,
                                      .start = start,
                                      .stop = stop,
                                      .read = read_group,
                                      .detach = close_group};
