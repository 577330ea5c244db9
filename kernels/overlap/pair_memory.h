// A record for each pair, which follows the pair when the list changes.
#pragma once

#include "kernels/core/pairs.h"
#include "kernels/core/team.h"

// Start with `size` set and the rest zero.
typedef struct {
    size_t size; // of a record
    char *records, *spare;
    int capacity, spare_capacity;
    int64_t version; // of the pair list that the records are for
} pair_memory;

// Every thread of the team calls this before it uses a record. A new pair's record is zero.
void pair_memory_follow(pair_memory *memory, const pair_list *pairs, const worker *self);

void pair_memory_free(pair_memory *memory);

static inline void *pair_memory_at(const pair_memory *memory, int place) {
    return memory->records + (size_t)place * memory->size;
}
