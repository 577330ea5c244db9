#include "harness/machine.h"

#include "support/cgroup.h"
#include "support/files.h"
#include "support/hash.h"
#include "support/json.h"
#include "support/topology.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

static void describe_frequency(const char *root, int cpu, json_t *machine) {
    char *cpus = formatted("%s/sys/devices/system/cpu", root);
    char *policy = formatted("%s/cpu%d/cpufreq", cpus, cpu);
    char *governor = file_first_line(policy, "scaling_governor");
    char *boost = file_first_line(cpus, "cpufreq/boost");
    char *no_turbo = file_first_line(cpus, "intel_pstate/no_turbo");
    json_object_set_new(machine, "governor", json_text(*governor ? governor : NULL));
    json_object_set_new(machine, "boost",
                        *boost || *no_turbo ? json_boolean(*boost == '1' || *no_turbo == '0')
                                            : json_null());
    free(no_turbo);
    free(boost);
    free(governor);
    free(policy);
    free(cpus);
}

static json_t *cache_bytes(hwloc_topology_t hwloc, hwloc_obj_type_t level) {
    hwloc_obj_t cache = hwloc_get_obj_by_type(hwloc, level, 0);
    return cache && cache->attr->cache.size ? json_integer((json_int_t)cache->attr->cache.size)
                                            : json_null();
}

static json_t *count_of(hwloc_topology_t hwloc, hwloc_obj_type_t type) {
    int count = hwloc_get_nbobjs_by_type(hwloc, type);
    return count > 0 ? json_integer(count) : json_null();
}

// Arm CPUs have no model name, but numbers that tell them apart. NULL if there is neither.
static json_t *cpu_name(hwloc_topology_t hwloc, const char *architecture) {
    // hwloc gives these to the root where it finds no package.
    hwloc_obj_t holders[] = {hwloc_get_obj_by_type(hwloc, HWLOC_OBJ_PACKAGE, 0),
                             hwloc_get_root_obj(hwloc)};
    for (size_t i = holders[0] ? 0 : 1; i < 2; i++) {
        const char *model = hwloc_obj_get_info_by_name(holders[i], "CPUModel");
        const char *maker = hwloc_obj_get_info_by_name(holders[i], "CPUImplementer");
        const char *part = hwloc_obj_get_info_by_name(holders[i], "CPUPart");
        if (maker && part) {
            return json_formatted("%s, implementer %s, part %s", architecture, maker, part);
        }
        if (model) {
            return json_text(model);
        }
    }
    return NULL;
}

static json_t *describe_kind(const topology *t, int kind) {
    json_t *cpus = json_array();
    const char *type = NULL;
    int cores = 0;
    for (const cpu_unit *cpu = t->cpus; cpu < t->cpus + t->count; cpu++) {
        if (cpu->kind == kind) {
            json_array_append_new(cpus, json_integer(cpu->id));
            type = topology_core_type(t, cpu);
            cores += cpu->sibling == 0;
        }
    }
    return json_pack("{so si so}", "type", json_text(type), "cores", cores, "cpus", cpus);
}

static void describe_cores(const topology *t, json_t *machine) {
    json_t *kinds = t->kind_count > 1 ? json_array() : json_null();
    for (int kind = 0; t->kind_count > 1 && kind < t->kind_count; kind++) {
        json_array_append_new(kinds, describe_kind(t, kind));
    }
    thread_counts filling = topology_thread_counts(t);
    json_object_update_new(machine, json_pack("{so s{si si si}}", "core_kinds", kinds, "cores_of",
                                              "numa_node", filling.node, "package", filling.package,
                                              "fastest_kind", filling.fastest_kind));
}

static void describe_topology(hwloc_topology_t hwloc, json_t *machine) {
    json_t *name = cpu_name(hwloc, json_get_text(machine, "architecture", ""));
    if (name) {
        json_object_set_new(machine, "cpu", name);
    }
    bool has_cores = hwloc_get_nbobjs_by_type(hwloc, HWLOC_OBJ_CORE) > 0;
    json_object_update_new(machine,
                           json_pack("{so so so so s{so so so}}", "cores",
                                     count_of(hwloc, has_cores ? HWLOC_OBJ_CORE : HWLOC_OBJ_PU),
                                     "threads", count_of(hwloc, HWLOC_OBJ_PU), "packages",
                                     count_of(hwloc, HWLOC_OBJ_PACKAGE), "numa_nodes",
                                     count_of(hwloc, HWLOC_OBJ_NUMANODE), "caches", "l1",
                                     cache_bytes(hwloc, HWLOC_OBJ_L1CACHE), "l2",
                                     cache_bytes(hwloc, HWLOC_OBJ_L2CACHE), "l3",
                                     cache_bytes(hwloc, HWLOC_OBJ_L3CACHE)));
}

json_t *host_alias(const char *host) {
    // MPI may give a node's name without its domain.
    uint64_t hash = hash_bytes(HASH_START, host, strcspn(host, "."));
    return json_formatted("host-%06x", (unsigned)(hash >> 40));
}

json_t *machine_describe(const char *root) {
    struct utsname system = {0};
    uname(&system);
    json_int_t memory = (json_int_t)sysconf(_SC_PHYS_PAGES) * getpagesize();
    json_t *machine =
        json_pack("{so so so so so sn sn sn sn sn sI so}", "name", host_alias(system.nodename),
                  "host", host_alias(system.nodename), "cpu", json_text(system.machine),
                  "architecture", json_text(system.machine), "kernel", json_text(system.release),
                  "cores", "threads", "packages", "numa_nodes", "caches", "memory_bytes", memory,
                  "cpu_quota", json_finite(cgroup_cpu_quota(root)));
    json_object_set_new(machine, "memory_quota_bytes", json_finite(cgroup_memory_limit(root)));
    int first_cpu = 0;
    topology t;
    if (topology_load(&t)) {
        describe_topology(t.hwloc, machine);
        describe_cores(&t, machine);
        first_cpu = t.cpus[0].id;
        topology_free(&t);
    }
    describe_frequency(root, first_cpu, machine);
    return machine;
}

long machine_usable_threads(const json_t *machine) {
    double threads = json_get_number(machine, "threads", 1);
    return (long)fmax(1, fmin(threads, json_get_number(machine, "cpu_quota", threads)));
}

bool machine_is_notable_count(const json_t *machine, long threads) {
    const char *part = NULL;
    json_t *cores = NULL;
    json_object_foreach(json_object_get(machine, "cores_of"), part, cores) {
        if (json_integer_value(cores) == threads) {
            return true;
        }
    }
    return threads == json_get_integer(machine, "cores", 0) ||
           threads == machine_usable_threads(machine);
}

static bool share_a_cpu(const json_t *some, const json_t *others) {
    for (size_t i = 0; i < json_array_size(some); i++) {
        for (size_t k = 0; k < json_array_size(others); k++) {
            if (json_equal(json_array_get(some, i), json_array_get(others, k))) {
                return true;
            }
        }
    }
    return false;
}

const char *machine_kind_warning(const json_t *machine, const json_t *cpus) {
    const json_t *kinds = json_object_get(machine, "core_kinds");
    int used = 0;
    bool slower = false;
    for (size_t kind = 0; kind < json_array_size(kinds); kind++) {
        if (share_a_cpu(cpus, json_object_get(json_array_get(kinds, kind), "cpus"))) {
            used++;
            slower = kind > 0;
        }
    }
    return used > 1 ? "It ran on cores of different kinds, fast and slow, so its speedup is not "
                      "that of equal cores."
           : slower ? "It ran on the machine's slower cores."
                    : NULL;
}

void machine_warn(const json_t *machine, json_t *warnings) {
    double quota = json_get_number(machine, "cpu_quota", INFINITY);
    long threads = json_get_integer(machine, "threads", 1);
    if (quota < (double)threads) {
        json_array_append_new(
            warnings, json_formatted("A cgroup quota allows the time of %g CPUs, of the %ld that "
                                     "are visible, so threads may be throttled.",
                                     quota, threads));
    }
    const char *governor = json_get_text(machine, "governor", "performance");
    if (strcmp(governor, "performance") != 0) {
        json_array_append_new(warnings,
                              json_formatted("Frequency scaling is on (the governor is '%s', not "
                                             "'performance'), so the clock may vary.",
                                             governor));
    }
    if (json_get_flag(machine, "boost")) {
        json_array_append_new(warnings,
                              json_text("Frequency boost is on, so the clock may fall as more "
                                        "cores work, which lowers speedups."));
    }
}
