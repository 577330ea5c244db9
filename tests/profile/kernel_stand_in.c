// Preloaded, this makes perf_event_open behave as on another machine, which $STAND_IN_KERNEL names:
//
//     forbidding  refuses every event, as with kernel.perf_event_paranoid at 3
//     pmu         has hardware events, each of which counts nanoseconds of the thread
//     silent-pmu  opens hardware events, but they never overflow
//     no-pmu      has none
#include <dlfcn.h>
#include <errno.h>
#include <linux/perf_event.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>

long syscall(long number, ...);

static bool kernel_is(const char *name) {
    const char *chosen = getenv("STAND_IN_KERNEL");
    return chosen && strcmp(chosen, name) == 0;
}

long syscall(long number, ...) {
    long (*real)(long, ...) = NULL;
    void *address = dlsym(RTLD_NEXT, "syscall");
    memcpy((void *)&real, (const void *)&address, sizeof address);
    va_list list;
    va_start(list, number);
    void *words[6];
    for (int i = 0; i < 6; i++) {
        words[i] = va_arg(list, void *);
    }
    va_end(list);
    struct perf_event_attr event;
    if (number == SYS_perf_event_open) {
        memcpy(&event, words[0], sizeof event);
        bool hardware = event.type != PERF_TYPE_SOFTWARE;
        if (kernel_is("forbidding") || (hardware && kernel_is("no-pmu"))) {
            errno = kernel_is("forbidding") ? EACCES : ENOENT;
            return -1;
        }
        if (hardware) {
            event.type = PERF_TYPE_SOFTWARE;
            event.config = kernel_is("pmu") ? PERF_COUNT_SW_TASK_CLOCK : PERF_COUNT_SW_DUMMY;
        }
        words[0] = &event;
    }
    return real(number, words[0], words[1], words[2], words[3], words[4], words[5]);
}
