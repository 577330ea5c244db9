// The CPUs that this process may use, in the order in which threads are put on them. The harness
// chooses thread counts by that order, and the drivers pin by it.
#pragma once

#include <hwloc.h>
#include <stdbool.h>

// A hardware thread.
typedef struct {
    int id;            // the operating system's number
    int sibling;       // 0 for the first hardware thread of its core
    int kind;          // of its core, from 0 for the fastest
    int package, node; // its socket and NUMA node, counted from 0; -1 if unknown
} cpu_unit;

typedef struct {
    hwloc_topology_t hwloc; // cut down to these CPUs
    // One of each core, fastest kind first, and within a kind node by node and socket by socket.
    // Then the second hardware threads in the same order, and so on.
    cpu_unit *cpus;
    int count;
    int kind_count; // at least 1
} topology;

// Of the CPUs that a batch system, a launcher or taskset has left to the calling thread. Unless it
// returns false, the topology has a CPU and must be freed.
bool topology_load(topology *t);
void topology_free(topology *t);

// The CPU of a thread. Beyond the last CPU the order starts over.
static inline const cpu_unit *topology_cpu(const topology *t, int thread) {
    return &t->cpus[thread % t->count];
}

// hwloc's name for the kind of a CPU's core, such as IntelAtom, or NULL.
const char *topology_core_type(const topology *t, const cpu_unit *cpu);

// How many threads it takes to fill a part of the machine, one to a core. A node or a socket is
// that of the first thread, and counts only its fastest cores.
typedef struct {
    int node, package, fastest_kind;
} thread_counts;
thread_counts topology_thread_counts(const topology *t);
