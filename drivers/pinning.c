#include "drivers/pinning.h"

#include "kernels/core/memory.h"
#include "kernels/core/team.h"

#include <hwloc.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>

typedef struct {
    hwloc_topology_t topology;
    hwloc_obj_t *units;
    int count, first;
    atomic_bool refused;
} plan;

static void pin_self(const worker *self, void *context) {
    plan *p = context;
    hwloc_obj_t unit = p->units[(p->first + self->thread) % p->count];
    if (hwloc_set_cpubind(p->topology, unit->cpuset, HWLOC_CPUBIND_THREAD) != 0) {
        p->refused = true;
    }
}

static void list_units(plan *p) {
    int total = hwloc_get_nbobjs_by_type(p->topology, HWLOC_OBJ_PU);
    p->units = allocate((size_t)total, sizeof(hwloc_obj_t));
    for (unsigned sibling = 0; p->count < total; sibling++) {
        for (int i = 0; i < total; i++) {
            hwloc_obj_t unit = hwloc_get_obj_by_type(p->topology, HWLOC_OBJ_PU, (unsigned)i);
            if (unit->sibling_rank == sibling) {
                p->units[p->count++] = unit;
            }
        }
    }
}

bool pin_threads(int threads, int first, failure *error) {
    if (getenv("OMP_PROC_BIND") || getenv("OMP_PLACES") || getenv("GOMP_CPU_AFFINITY")) {
        return true;
    }
    plan p = {.first = first};
    if (hwloc_topology_init(&p.topology) != 0) {
        return fail(error, "hwloc did not start");
    }
    // Only the CPUs that a batch system or a launcher has left to this process.
    hwloc_cpuset_t allowed = hwloc_bitmap_alloc();
    bool ok = hwloc_topology_load(p.topology) == 0 &&
              hwloc_get_cpubind(p.topology, allowed, HWLOC_CPUBIND_THREAD) == 0 &&
              hwloc_topology_restrict(p.topology, allowed, 0) == 0;
    if (ok) {
        list_units(&p);
        ok = p.count > 0 && team_run(threads, pin_self, &p) && !p.refused;
    }
    free(p.units);
    hwloc_bitmap_free(allowed);
    hwloc_topology_destroy(p.topology);
    return ok ||
           fail(error, "hwloc could not pin the threads, so they may have moved between CPUs");
}

static void note_cpu(const worker *self, void *context) {
    ((int *)context)[self->thread] = sched_getcpu();
}

json_t *thread_placement(int threads) {
    int *cpus = allocate((size_t)threads, sizeof *cpus);
    json_t *placement = team_run(threads, note_cpu, cpus) ? json_array() : json_null();
    for (int t = 0; t < threads; t++) {
        json_array_append_new(placement, cpus[t] >= 0 ? json_integer(cpus[t]) : json_null());
    }
    free(cpus);
    return placement;
}
