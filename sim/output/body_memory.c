#include "sim/output/body_memory.h"

#include "kernels/core/memory.h"

#include <stdlib.h>
#include <string.h>

double *body_memory_export(const body_store *store) {
    double *memory = allocate_untouched(
        (size_t)store->set.moving * (size_t)(LOAD_VALUES + store->values), sizeof *memory);
    int32_t *places = body_store_places(store);
    double *next = memory;
    for (int id = 0; id < store->set.count; id++) {
        int i = places[id];
        if (i < store->set.moving) {
            next = mempcpy(next, &store->loads[i].force, sizeof(vec3));
            next = mempcpy(next, &store->loads[i].torque, sizeof(vec3));
            for (ptrdiff_t v = 0; v < store->values; v++) {
                *next++ = integrator_memory(store->memory, store->values, i)[v * MOST_LANES];
            }
        }
    }
    free(places);
    return memory;
}

void body_memory_import(body_store *store, const double *memory) {
    int32_t *places = body_store_places(store);
    for (int id = 0; id < store->set.count; id++) {
        int i = places[id];
        if (i < store->set.moving) {
            store->loads[i].force = (vec3){memory[0], memory[1], memory[2]};
            store->loads[i].torque = (vec3){memory[3], memory[4], memory[5]};
            memory += LOAD_VALUES;
            for (ptrdiff_t v = 0; v < store->values; v++) {
                integrator_memory(store->memory, store->values, i)[v * MOST_LANES] = *memory++;
            }
        }
    }
    free(places);
}
