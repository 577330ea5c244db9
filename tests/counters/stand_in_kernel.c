#undef _FORTIFY_SOURCE // which would define `read` in a header
#include "tests/counters/stand_in_kernel.h"

#include <dlfcn.h>
#include <errno.h>
#include <linux/perf_event.h>
#include <stdarg.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { MOST_FILES = 256, SLOTS = 0x400, FIRST_METRIC = 0x8000, LAST_METRIC = 0x8300 };

machine stand_in;

static struct {
    const machine_event *event; // NULL unless the file is one of the stand-in's
    int leader;
    bool enabled;
    uint64_t values[3]; // the count, and the nanoseconds enabled and running
} files[MOST_FILES];

static bool is_ours(int file) {
    return file >= 0 && file < MOST_FILES && files[file].event;
}

void stand_in_work(uint64_t microseconds) {
    uint64_t running = stand_in.multiplexes ? microseconds / 2 : microseconds;
    for (int file = 0; file < MOST_FILES; file++) {
        if (is_ours(file) && files[file].enabled && files[files[file].leader].enabled) {
            files[file].values[0] += running * files[file].event->rate;
            files[file].values[1] += 1000 * microseconds;
            files[file].values[2] += 1000 * running;
        }
    }
}

static int refusal(const struct perf_event_attr *asked, int process, int cpu, int leader) {
    bool of_socket = asked->type >= FIRST_SOCKET_PMU;
    if (process < 0 && stand_in.forbids_sockets) {
        return EACCES;
    }
    if (of_socket && (process >= 0 || cpu < 0 || asked->exclude_kernel)) {
        return EINVAL;
    }
    bool metric = asked->type == CORE_PMU && asked->config >= FIRST_METRIC &&
                  asked->config <= LAST_METRIC && (asked->config & 0xff) == 0;
    return metric && (leader < 0 || files[leader].event->config != SLOTS) ? EINVAL : 0;
}

static int open_event(const struct perf_event_attr *asked, int process, int cpu, int leader) {
    const machine_event *event = stand_in.events;
    while (event->rate && (event->type != asked->type || event->config != asked->config ||
                           event->config1 != asked->config1 || event->cpu != cpu)) {
        event++;
    }
    int error = refusal(asked, process, cpu, leader);
    if (error || !event->rate) {
        errno = error ? error : ENOENT;
        return -1;
    }
    int file = eventfd(0, EFD_CLOEXEC);
    if (file >= 0 && file < MOST_FILES) {
        memset(&files[file], 0, sizeof *files);
        files[file].event = event;
        files[file].leader = leader < 0 ? file : leader;
        files[file].enabled = !asked->disabled;
    }
    return file;
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the C library's are reserved
// Like the C library's, it passes on six arguments however many it was given.
__attribute__((no_sanitize("address"))) long syscall(long number, ...) {
    va_list rest;
    va_start(rest, number);
    void *first = va_arg(rest, void *);
    long words[5];
    for (int i = 0; i < 5; i++) {
        words[i] = va_arg(rest, long);
    }
    va_end(rest);
    if (number == SYS_perf_event_open) {
        return open_event(first, (int)words[0], (int)words[1], (int)words[2]);
    }
    long (*real)(long, ...);
    *(void **)&real = dlsym(RTLD_NEXT, "syscall");
    return real(number, first, words[0], words[1], words[2], words[3], words[4]);
}

int ioctl(int file, unsigned long request, ...) {
    va_list rest;
    va_start(rest, request);
    void *argument = va_arg(rest, void *);
    va_end(rest);
    if (!is_ours(file)) {
        return (int)syscall(SYS_ioctl, (long)file, request, argument, 0L, 0L, 0L);
    }
    if (request == PERF_EVENT_IOC_DISABLE) {
        stand_in_work(stand_in.stop_microseconds);
    }
    files[file].enabled = request == PERF_EVENT_IOC_ENABLE;
    return 0;
}

ssize_t read(int file, void *buffer, size_t size) {
    if (!is_ours(file)) {
        return syscall(SYS_read, (long)file, buffer, size, 0L, 0L, 0L);
    }
    memcpy(buffer, files[file].values, sizeof files[file].values);
    return sizeof files[file].values;
}

int close(int file) {
    if (is_ours(file)) {
        files[file].event = NULL;
    }
    return (int)syscall(SYS_close, (long)file, 0L, 0L, 0L, 0L, 0L);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
