#include "drivers/pinning.h"

#include "kernels/core/memory.h"
#include "kernels/core/team.h"
#include "support/json.h"
#include "support/topology.h"

#include <stdatomic.h>
#include <stdlib.h>

// The last two are read by the runtimes of LLVM and Intel.
static const char *const binding_names[] = {"OMP_PLACES",   "OMP_PROC_BIND", "GOMP_CPU_AFFINITY",
                                            "KMP_AFFINITY", "KMP_HW_SUBSET", NULL};

static cpu_mask starting_cpus; // empty in a program without drivers/startup.h

void note_starting_cpus(void); // drivers/startup.h calls it
void note_starting_cpus(void) {
    sched_getaffinity(0, sizeof starting_cpus.sets, starting_cpus.sets);
}

json_t *binding_variables(void) {
    json_t *set = NULL;
    for (const char *const *name = binding_names; *name; name++) {
        if (getenv(*name)) {
            set = set ? set : json_object();
            json_object_set_new(set, *name, json_text(getenv(*name)));
        }
    }
    return set;
}

cpu_mask usable_cpus(void) {
    json_t *variables = binding_variables();
    cpu_mask cpus = starting_cpus;
    if (!variables || cpu_mask_count(&cpus) == 0) {
        sched_getaffinity(0, sizeof cpus.sets, cpus.sets);
    }
    json_decref(variables);
    return cpus;
}

void restore_starting_cpus(void) {
    cpu_mask cpus = usable_cpus();
    sched_setaffinity(0, sizeof cpus.sets, cpus.sets);
}

void override_binding_variables(void) {
    restore_starting_cpus();
    for (const char *const *name = binding_names; *name; name++) {
        unsetenv(*name);
    }
}

typedef struct {
    topology machine;
    int first;
    atomic_bool refused;
} plan;

static void pin_self(const worker *self, void *context) {
    plan *p = context;
    const cpu_unit *cpu = topology_cpu(&p->machine, p->first + self->thread);
    hwloc_obj_t unit = hwloc_get_pu_obj_by_os_index(p->machine.hwloc, (unsigned)cpu->id);
    if (hwloc_set_cpubind(p->machine.hwloc, unit->cpuset, HWLOC_CPUBIND_THREAD) != 0) {
        p->refused = true;
    }
}

bool pin_threads(int threads, int first, failure *error) {
    override_binding_variables();
    plan p = {.first = first};
    bool pinned = false;
    if (topology_load(&p.machine)) {
        pinned = team_run(threads, pin_self, &p) && !p.refused;
        topology_free(&p.machine);
    }
    return pinned ||
           fail(error, "hwloc could not pin the threads, so they may have moved between CPUs");
}

json_t *confine_to_cpus(int count, int first, failure *error) {
    override_binding_variables();
    topology machine;
    cpu_mask mask = {0};
    json_t *cpus = json_array();
    if (topology_load(&machine)) {
        for (int i = 0; i < count; i++) {
            int id = topology_cpu(&machine, first + i)->id;
            CPU_SET_S((size_t)id, sizeof mask.sets, mask.sets);
            json_array_append_new(cpus, json_integer(id));
        }
        topology_free(&machine);
    }
    if (sched_setaffinity(0, sizeof mask.sets, mask.sets) != 0) { // as it does for an empty mask
        json_decref(cpus);
        fail(error, "the program could not be pinned, so it may have moved between CPUs");
        return NULL;
    }
    return cpus;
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
