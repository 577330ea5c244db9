// The limits of the control groups that this process is in, of version 1 or 2. Each is infinite if
// there is none. `root` goes before the paths under /proc and /sys: "" for this machine.
#pragma once

// How many CPUs' time it may use.
double cgroup_cpu_quota(const char *root);

// In bytes.
double cgroup_memory_limit(const char *root);
