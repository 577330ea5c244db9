#include "kernels/overlap/pair_memory.h"

#include <stdlib.h>
#include <string.h>

void pair_memory_follow(pair_memory *memory, const pair_list *pairs, const worker *self) {
    if (memory->version == pairs->version) {
        return;
    }
    const pair_memory old = *memory;
    bool follows = pairs_follow(pairs, old.version);
    team_barrier(self);
    if (self->thread == 0) {
        *memory = (pair_memory){.size = old.size,
                                .records = old.spare,
                                .capacity = old.spare_capacity,
                                .spare = old.records,
                                .spare_capacity = old.capacity,
                                .version = pairs->version};
        if (pairs->count > memory->capacity) {
            memory->records = enlarge(memory->records, &memory->capacity, pairs->count, old.size);
        }
    }
    team_barrier(self);
    range share = team_share(self, pairs->count, CACHE_LINE);
    for (int p = share.begin; p < share.end; p++) {
        if (follows && pairs->previous[p] >= 0) {
            memcpy(pair_memory_at(memory, p), pair_memory_at(&old, pairs->previous[p]), old.size);
        } else {
            memset(pair_memory_at(memory, p), 0, old.size);
        }
    }
    team_barrier(self);
}

void pair_memory_free(pair_memory *memory) {
    free(memory->records);
    free(memory->spare);
}
