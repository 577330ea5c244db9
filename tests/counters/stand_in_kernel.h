// A stand-in for the kernel's perf events. It takes the place of syscall, ioctl and read in the
// test that links it, and follows perf_event_open(2) and the sources of the PMUs' drivers:
//
// - An event counts only while the leader of its group is enabled.
// - A PMU of a socket refuses a thread, and refuses to leave out the kernel.
// - Intel's top-down metrics are refused unless `slots` leads their group.
//
// It is for one thread.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { CORE_PMU = 4, FIRST_SOCKET_PMU = 20 };

typedef struct {
    uint32_t type;
    uint64_t config, config1;
    int cpu;       // -1 for the thread
    uint64_t rate; // counts in a microsecond
} machine_event;

typedef struct {
    const machine_event *events; // all that can be opened; they end with a row of zeros
    bool forbids_sockets;        // as with perf_event_paranoid above 0
    bool multiplexes;            // every group has a counter for half of the time
    uint64_t stop_microseconds;  // that run between a start and a stop without any work
} machine;

extern machine stand_in;

// Lets the stand-in's time pass.
void stand_in_work(uint64_t microseconds);
