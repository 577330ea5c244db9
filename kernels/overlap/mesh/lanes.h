// Pairs of triangles, one pair in each SIMD lane.
#pragma once

#include "kernels/core/wide.h"
#include "kernels/overlap/mesh/meeting.h"

// Keeps an inverse finite at zero, and changes no other result.
#define NEXT_TO_ZERO 1e-290

WIDE_INLINE void gather_triangles(const mesh *m, const int32_t *triangles, wide_vec3 vertices[3]) {
    for (int k = 0; k < 3; k++) {
        int32_t index[WIDE_LANES];
        for (int lane = 0; lane < WIDE_LANES; lane++) {
            index[lane] = m->triangles[triangles[lane]].vertex[k];
        }
        vertices[k] = wide_row_gather(m->vertices, sizeof(vec3), index).vector;
    }
}

// Both in the frame of a.
WIDE_INLINE void gather_batch(const mesh_meeting *m, const triangle_batch *batch, wide_vec3 a[3],
                              wide_vec3 b[3]) {
    gather_triangles(m->a, batch->of_a, a);
    gather_triangles(m->b, batch->of_b, b);
    for (int k = 0; k < 3; k++) {
        b[k] = wide_vec3_add(wide_mat3_apply(wide_mat3_set(m->rotation), b[k]),
                             wide_vec3_set(m->offset));
    }
}

WIDE_INLINE wide wide_clamp_to_unit(wide share) {
    return wide_min(wide_max(share, wide_set(0)), wide_set(1));
}

// The lanes of a vector, to be read one at a time.
typedef struct {
    double x[WIDE_LANES], y[WIDE_LANES], z[WIDE_LANES];
} stored_vec3;

WIDE_INLINE stored_vec3 store_lanes(wide_vec3 v) {
    stored_vec3 stored;
    wide_vec3_store(stored.x, stored.y, stored.z, v);
    return stored;
}

static inline vec3 stored_lane(const stored_vec3 *stored, int lane) {
    return (vec3){stored->x[lane], stored->y[lane], stored->z[lane]};
}

// Returns whether the batch is full now.
static inline bool batch_add(triangle_batch *batch, int of_a, int of_b) {
    batch->of_a[batch->count] = of_a;
    batch->of_b[batch->count] = of_b;
    return ++batch->count == WIDE_LANES;
}

// Steps through every pair of triangles. Start with a zeroed batch and *done at 0.
static inline bool next_of_all_pairs(const mesh_meeting *m, triangle_batch *batch, int64_t *done) {
    int64_t left = (int64_t)m->a->triangle_count * m->b->triangle_count - *done;
    int of_a = (int)(*done / m->b->triangle_count);
    int of_b = (int)(*done % m->b->triangle_count);
    batch->count = 0;
    while (batch->count < left && !batch_add(batch, of_a, of_b)) {
        bool wraps = ++of_b == m->b->triangle_count;
        of_a += wraps;
        of_b = wraps ? 0 : of_b;
    }
    *done += batch->count;
    return batch->count > 0;
}
