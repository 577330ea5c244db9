// From the near pairs of a chunk to their bodies' loads.
#pragma once

#include "kernels/overlap/sphere/fused/chunk.h"

typedef struct {
    wide depth, reduced_radius;
    wide_vec3 normal;
    wide arm_a, arm_b;
} contact_vector;

// The geometry of a chunk's near pairs, which a step that is not fused keeps between its two loops.
// In floats it takes half of this room.
typedef struct {
    alignas(CACHE_LINE) contact_vector vectors[CHUNK_PAIRS / WIDE_LANES];
    uint16_t touching[CHUNK_PAIRS / WIDE_LANES];
} chunk_contacts;

// With neither, a call goes all the way from the poses to the loads.
typedef struct {
    chunk_contacts *into;       // stop at the contacts, store them here, and return 0
    const chunk_contacts *from; // begin with these
} chunk_part;

// Returns how many pairs touch. If there are `totals`, those of all the chunk's bodies must have
// been cleared. `next` is fetched meanwhile.
int chunk_find_loads(pair_chunk *chunk, const pair_chunk *next, const load_job *out, int own_end,
                     chunk_part part);

// The same for a chunk that is `in_floats`.
int chunk_find_loads_in_floats(pair_chunk *chunk, const pair_chunk *next, const load_job *out,
                               int own_end, chunk_part part);
