#include "support/topology.h"

#include "support/files.h"

#include <stdlib.h>
#include <string.h>

// hwloc knows of core kinds from version 2.4 on. It lists them from the slowest to the fastest.
#if HWLOC_API_VERSION >= 0x00020400
static int hwloc_kind_of(hwloc_topology_t hwloc, hwloc_obj_t unit) {
    return hwloc_cpukinds_get_by_cpuset(hwloc, unit->cpuset, 0);
}

static const char *core_type(hwloc_topology_t hwloc, int kind) {
    unsigned count = 0;
    struct hwloc_info_s *infos = NULL;
    if (kind >= 0) {
        hwloc_cpukinds_get_info(hwloc, (unsigned)kind, NULL, NULL, &count, &infos, 0);
    }
    for (unsigned i = 0; i < count; i++) {
        if (strcmp(infos[i].name, "CoreType") == 0) {
            return infos[i].value;
        }
    }
    return NULL;
}
#else
#define hwloc_kind_of(hwloc, unit) ((void)(hwloc), (void)(unit), -1)
#define core_type(hwloc, kind) ((void)(hwloc), (void)(kind), (const char *)NULL)
#endif

// The greater, the faster. Intel lets a few cores of a type boost a little higher, which makes them
// another kind to hwloc, but not to us.
static int speed_of(hwloc_topology_t hwloc, hwloc_obj_t unit) {
    int kind = hwloc_kind_of(hwloc, unit);
    const char *type = core_type(hwloc, kind);
    while (type && core_type(hwloc, kind - 1) && strcmp(type, core_type(hwloc, kind - 1)) == 0) {
        kind--;
    }
    return kind;
}

static cpu_unit describe_unit(hwloc_topology_t hwloc, hwloc_obj_t unit) {
    hwloc_obj_t package = hwloc_get_ancestor_obj_by_type(hwloc, HWLOC_OBJ_PACKAGE, unit);
    hwloc_obj_t node =
        hwloc_get_next_obj_covering_cpuset_by_type(hwloc, unit->cpuset, HWLOC_OBJ_NUMANODE, NULL);
    return (cpu_unit){.id = (int)unit->os_index,
                      .sibling = unit->parent->type == HWLOC_OBJ_CORE ? (int)unit->sibling_rank : 0,
                      .package = package ? (int)package->logical_index : -1,
                      .node = node ? (int)node->logical_index : -1};
}

typedef struct {
    cpu_unit cpu;
    int speed;
    int index; // hwloc's, which keeps the CPUs of a cache, a node and a socket together
} candidate;

static int by_speed(const void *left, const void *right) {
    const candidate *a = left;
    const candidate *b = right;
    return a->speed != b->speed ? b->speed - a->speed : a->index - b->index;
}

static int by_sibling_and_speed(const void *left, const void *right) {
    int order = ((const candidate *)left)->cpu.sibling - ((const candidate *)right)->cpu.sibling;
    return order ? order : by_speed(left, right);
}

static void order_cpus(topology *t) {
    size_t count = (size_t)t->count;
    candidate *all = allocated(calloc(count, sizeof *all));
    for (int i = 0; i < t->count; i++) {
        hwloc_obj_t unit = hwloc_get_obj_by_type(t->hwloc, HWLOC_OBJ_PU, (unsigned)i);
        all[i] = (candidate){describe_unit(t->hwloc, unit), speed_of(t->hwloc, unit), i};
    }
    qsort(all, count, sizeof *all, by_speed);
    for (int i = 0; i < t->count; i++) {
        t->kind_count += i == 0 || all[i].speed != all[i - 1].speed;
        all[i].cpu.kind = t->kind_count - 1;
    }
    qsort(all, count, sizeof *all, by_sibling_and_speed);
    t->cpus = allocated(calloc(count, sizeof *t->cpus));
    for (int i = 0; i < t->count; i++) {
        t->cpus[i] = all[i].cpu;
    }
    free(all);
}

bool topology_load(topology *t) {
    *t = (topology){0};
    if (hwloc_topology_init(&t->hwloc) != 0) {
        return false;
    }
    hwloc_bitmap_t allowed = allocated(hwloc_bitmap_alloc());
    bool loaded = hwloc_topology_load(t->hwloc) == 0;
    if (loaded && hwloc_get_cpubind(t->hwloc, allowed, HWLOC_CPUBIND_THREAD) == 0) {
        loaded =
            hwloc_topology_restrict(t->hwloc, allowed, HWLOC_RESTRICT_FLAG_REMOVE_CPULESS) == 0;
    }
    hwloc_bitmap_free(allowed);
    t->count = loaded ? hwloc_get_nbobjs_by_type(t->hwloc, HWLOC_OBJ_PU) : 0;
    if (t->count <= 0) {
        hwloc_topology_destroy(t->hwloc);
        return false;
    }
    order_cpus(t);
    return true;
}

void topology_free(topology *t) {
    free(t->cpus);
    hwloc_topology_destroy(t->hwloc);
}

const char *topology_core_type(const topology *t, const cpu_unit *cpu) {
    hwloc_obj_t unit = hwloc_get_pu_obj_by_os_index(t->hwloc, (unsigned)cpu->id);
    return core_type(t->hwloc, hwloc_kind_of(t->hwloc, unit));
}

thread_counts topology_thread_counts(const topology *t) {
    thread_counts counts = {0};
    for (const cpu_unit *cpu = t->cpus; cpu < t->cpus + t->count; cpu++) {
        if (cpu->sibling == 0 && cpu->kind == 0) {
            counts.fastest_kind++;
            counts.package += cpu->package == t->cpus->package;
            counts.node += cpu->node == t->cpus->node;
        }
    }
    return counts;
}
