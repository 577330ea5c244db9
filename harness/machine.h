// The machine, as far as this process may use it.
#pragma once

#include <jansson.h>
#include <stdbool.h>

// The `machine` of a record (docs/records.md). `root` goes before the paths under /proc and /sys
// that tell of quotas and frequency scaling: "" for this machine.
json_t *machine_describe(const char *root);

// How many threads can run at once, given the affinity mask and any cgroup quota.
long machine_usable_threads(const json_t *machine);

// Whether so many threads just fill a NUMA node, a socket, the fast cores, all cores or the
// machine.
bool machine_is_notable_count(const json_t *machine, long threads);

// A sentence if any of a list of CPUs is not of the fastest kind, or else NULL.
const char *machine_kind_warning(const json_t *machine, const json_t *cpus);

// Adds a sentence to the list for each thing that disturbs any timing on the machine.
void machine_warn(const json_t *machine, json_t *warnings);

// What records hold in place of a host's name, which tells hosts apart and can be published.
json_t *host_alias(const char *host);
