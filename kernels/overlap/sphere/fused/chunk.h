// A chunk is a stretch of the pair list, laid out for the fused loop. Its pairs of moving spheres
// are either near, and get a SIMD lane with its history in it, or far, and get only a
// distance test. The order within each kind is the list's, from the last pair to the first.
//
// Which pairs are near changes no result: a near pair that is apart adds a load of zero, and the
// chunk is divided again as soon as a far pair touches.
//
// In a chunk that is `in_floats`, the near pairs fill whole vectors of floats, and so does their
// history, in the job's units. Its traits and bits still go by vectors of doubles.
#pragma once

#include "kernels/overlap/overlap.h"
#include "kernels/overlap/sphere/sphere_lanes.h"

enum {
    CHUNK_PAIRS = 256,
    CHUNK_LANES = CHUNK_PAIRS + 2 * MOST_LANES, // as the far pairs begin at a whole vector
    CHUNK_VECTORS = CHUNK_LANES / DOUBLE_LANES
};

enum { MOST_UNREST = 3 };

// What takes a vector off the fastest path.
enum {
    SHIFTED = 1, // a pair crosses a periodic boundary
    SHARED = 2,  // a pair's b is another thread's
};

typedef struct {
    int first, count; // places in the pair list
    int near_count, far_begin, far_end;
    wide_vec3 *history; // the rows of each near vector; zero where the pair is apart
    double far_gap;     // no far pair is closer than this to touching; 0 if that is not known
    bool in_floats;
    int32_t least_a;
    uint32_t divided_at; // a stamp
    int unrest;          // from 0 to MOST_UNREST: the more, the wider the gap of a near pair
    int parted, parted_at_first; // near pairs that are apart: now, and when it was divided
    uint8_t traits[CHUNK_VECTORS];
    uint8_t touching[CHUNK_VECTORS]; // a bit for each near lane, as of the last step
    // Idle lanes repeat the pair before them.
    alignas(CACHE_LINE) int32_t a[CHUNK_LANES];
    int32_t b[CHUNK_LANES];
    uint8_t images[CHUNK_LANES];  // of a vector that is SHIFTED
    uint8_t offsets[CHUNK_LANES]; // of the places from `first`
} pair_chunk;

static inline int chunk_place(const pair_chunk *chunk, int lane) {
    return chunk->first + chunk->offsets[lane];
}

static inline wide_vec3 *chunk_history(const pair_chunk *chunk, int lane, const force_job *force) {
    return chunk->history + (ptrdiff_t)(lane / WIDE_LANES) * force->law.history.rows;
}

// These three are of the vector that begins at a lane, in either precision.
WIDE_INLINE unsigned chunk_traits(const pair_chunk *chunk, int lane) {
    return chunk->traits[lane / DOUBLE_LANES] |
           chunk->traits[lane / DOUBLE_LANES + (WIDE_LANES > DOUBLE_LANES)];
}

WIDE_INLINE unsigned chunk_touching(const pair_chunk *chunk, int lane) {
    unsigned bits = 0;
    for (int k = 0; k < WIDE_LANES; k += DOUBLE_LANES) {
        bits |= (unsigned)chunk->touching[(lane + k) / DOUBLE_LANES] << k;
    }
    return bits;
}

WIDE_INLINE void chunk_set_touching(pair_chunk *chunk, int lane, unsigned bits) {
    for (int k = 0; k < WIDE_LANES; k += DOUBLE_LANES) {
        chunk->touching[(lane + k) / DOUBLE_LANES] =
            (uint8_t)(bits >> k & ((1U << DOUBLE_LANES) - 1));
    }
}

WIDE_INLINE sphere_lanes chunk_spheres(const pair_chunk *chunk, int i, const pose *poses,
                                       const pair_list *list) {
    sphere_lanes spheres = spheres_at(poses, chunk->a + i, chunk->b + i);
    if (__builtin_expect(chunk_traits(chunk, i) & SHIFTED, 0)) {
        int32_t images[WIDE_LANES];
        for (int k = 0; k < WIDE_LANES; k++) {
            images[k] = chunk->images[i + k];
        }
        shift_to_images(&spheres, list, images);
    }
    return spheres;
}

// In a dense bed, a vector of contacts belongs to fewer than half as many bodies. The loop runs
// backwards, so the address may lie before the array; nothing is read there.
WIDE_INLINE void fetch_bodies(const void *records, int32_t a) {
    enum { BODIES_AHEAD = 96 };
#pragma GCC unroll 8
    for (int k = 0; k < (WIDE_LANES + 1) / 2; k++) {
        uintptr_t address = (uintptr_t)records + (uintptr_t)(a - BODIES_AHEAD - k) * CACHE_LINE;
        __builtin_prefetch((const void *)address, 0, 2); // NOLINT(performance-no-int-to-ptr)
    }
}

// A vector of pairs as floats, rounded only after all that cancels.
typedef struct {
    alignas(CACHE_LINE) float offset[3][FLOAT_LANES];
    float radius_a[FLOAT_LANES], radius_b[FLOAT_LANES];
    float excess[FLOAT_LANES]; // the square of the sum of the radii, less that of the distance
} rounded_spheres;

void chunk_round_spheres(const pair_chunk *chunk, range lanes, const force_job *force,
                         rounded_spheres *to);

// Sorts the chunk's pairs into near and far, and takes their history from the pair table. The
// bodies from `own_end` on are not the calling thread's.
void chunk_divide(pair_chunk *chunk, const force_job *force, double gap, int own_end);

// The same for a chunk that has been divided before, and keeps its own history.
void chunk_divide_again(pair_chunk *chunk, const force_job *force, double gap, int own_end);

// Gives the pair table the history of the pairs that touched in the last step, which had `stamp`.
void chunk_write_springs(const pair_chunk *chunk, const force_job *force, uint32_t stamp);
