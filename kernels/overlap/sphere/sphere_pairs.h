// What `fused` and `split` share. Each thread has the pairs of its own bodies, from the last to the
// first, which is the order that the summation `direct` needs.
#pragma once

#include "kernels/core/wide.h"
#include "kernels/overlap/overlap.h"
#include "kernels/overlap/sphere/walls.h"

// Pairs of moving spheres, as arrays.
typedef struct {
    int32_t *place, *a, *b;
    int count, capacity;
} pair_columns;

// The pairs that are tested at a time, so that their bodies are still in the first-level cache when
// the contacts are worked out.
enum { PAIRS_AT_A_TIME = 128 };

typedef struct {
    alignas(CACHE_LINE) pair_columns listed;
    pair_columns touching;
    bool *shifted;    // for each PAIRS_AT_A_TIME of the listed: whether any crosses a boundary
    uint8_t *touched; // for each vector of the listed: the lanes that touched at `stamp`
    uint32_t stamp;   // 0 if that is not known
    int64_t version;
    wall_pairs walls;
} sphere_pairs;

void *sphere_pairs_create(const option_list *options, int threads);
void sphere_pairs_destroy(void *state);

// The calling thread's, brought up to date with the pair list.
sphere_pairs *sphere_pairs_of(void *state, const overlap_job *job, const worker *self);

// Appends those of the listed that touch, of up to PAIRS_AT_A_TIME from `begin` on.
void pick_touching_spheres(sphere_pairs *own, const overlap_job *job, int begin);

// Puts the touching pairs' contacts into the stream, and empties their list.
void emit_sphere_contacts(sphere_pairs *own, const overlap_job *job);

typedef struct {
    wide_vec3 offset; // from a to b
    wide radius_a, radius_b;
} sphere_lanes;

WIDE_INLINE sphere_lanes gather_spheres(const pair_columns *pairs, int i, const overlap_job *job,
                                        bool shifted) {
    wide_row a = wide_row_gather(job->bodies->poses, sizeof(pose), pairs->a + i);
    wide_row b = wide_row_gather(job->bodies->poses, sizeof(pose), pairs->b + i);
    wide_vec3 offset = wide_vec3_sub(b.vector, a.vector);
    if (shifted) {
        int32_t images[WIDE_LANES];
        for (int k = 0; k < WIDE_LANES; k++) {
            images[k] = job->pairs->pairs[pairs->place[i + k]].image;
        }
        offset = wide_vec3_add(
            offset, wide_row_gather(job->pairs->shifts, sizeof(image_shift), images).vector);
    }
    return (sphere_lanes){offset, a.scalar, b.scalar};
}

// Returns a bit for each of the listed pairs from i on that touches, and appends those.
WIDE_INLINE unsigned pick_lanes(const pair_columns *listed, int i, pair_columns *touching,
                                const overlap_job *job, bool shifted) {
    sphere_lanes s = gather_spheres(listed, i, job, shifted);
    wide reach = s.radius_a + s.radius_b;
    unsigned bits = wide_bits(wide_less(wide_vec3_dot(s.offset, s.offset), reach * reach)) &
                    wide_first_lanes(listed->count - i);
    wide_compress(touching->a + touching->count, listed->a + i, bits);
    wide_compress(touching->b + touching->count, listed->b + i, bits);
    touching->count += wide_compress(touching->place + touching->count, listed->place + i, bits);
    return bits;
}

// Idle lanes repeat the last pair.
static inline void pad_pairs(pair_columns *pairs) {
    for (int i = pairs->count; i % WIDE_LANES != 0; i++) {
        pairs->place[i] = pairs->place[i - 1];
        pairs->a[i] = pairs->a[i - 1];
        pairs->b[i] = pairs->b[i - 1];
    }
}

// Writes all but the arm, and returns the arm's length. The force acts in the middle of the
// overlap.
WIDE_INLINE wide store_sphere_contacts(const sphere_lanes *s, const contact_stream *out, int i) {
    wide squared = wide_vec3_dot(s->offset, s->offset);
    wide_mask concentric = wide_less(squared, wide_set(1e-290));
    wide per_distance = wide_inverse_sqrt(wide_max(squared, wide_set(1e-290)));
    wide reach = s->radius_a + s->radius_b;
    // Rounding must not make the depth of a pair that touches negative.
    wide depth = wide_max(reach - squared * per_distance, 0x1p-54 * reach);
    wide_vec3 normal = wide_vec3_scale(per_distance, s->offset);
    normal.x = wide_select(concentric, wide_set(1), normal.x);
    wide_store(out->amount + i, depth);
    wide_store(out->extent + i, s->radius_a * s->radius_b / reach);
    wide_vec3_store(out->normal[0] + i, out->normal[1] + i, out->normal[2] + i, normal);
    return s->radius_a - 0.5 * depth;
}
