#include "sim/output/body_memory.h"

#include "kernels/core/memory.h"

#include <stdlib.h>
#include <string.h>

void body_memory_get(const body_store *store, int index, double *values) {
    values = mempcpy(values, &store->loads[index].force, sizeof(vec3));
    values = mempcpy(values, &store->loads[index].torque, sizeof(vec3));
    for (ptrdiff_t v = 0; v < store->values; v++) {
        values[v] = integrator_memory(store->memory, store->values, index)[v * MOST_LANES];
    }
}

void body_memory_set(body_store *store, int index, const double *values) {
    store->loads[index].force = (vec3){values[0], values[1], values[2]};
    store->loads[index].torque = (vec3){values[3], values[4], values[5]};
    for (ptrdiff_t v = 0; v < store->values; v++) {
        integrator_memory(store->memory, store->values, index)[v * MOST_LANES] =
            values[LOAD_VALUES + v];
    }
}

double *body_memory_export(const body_store *store) {
    double *memory = allocate_untouched(
        (size_t)store->set.moving * (size_t)(LOAD_VALUES + store->values), sizeof *memory);
    int32_t *indices = body_store_places(store);
    double *next = memory;
    for (int id = 0; id < store->set.count; id++) {
        if (indices[id] < store->set.moving) {
            body_memory_get(store, indices[id], next);
            next += LOAD_VALUES + store->values;
        }
    }
    free(indices);
    return memory;
}

void body_memory_import(body_store *store, const double *memory) {
    int32_t *indices = body_store_places(store);
    for (int id = 0; id < store->set.count; id++) {
        if (indices[id] < store->set.moving) {
            body_memory_set(store, indices[id], memory);
            memory += LOAD_VALUES + store->values;
        }
    }
    free(indices);
}
