#include "kernels/overlap/sphere/fused/chunk.h"

#include "kernels/law/in_floats.h"
#include "kernels/law/lane_motion.h"

#include <string.h>

// A pair is near within this many times the sum of its radii, by the chunk's unrest. More means
// fewer divisions, and more idle lanes.
static const double NEAR_SHARES[MOST_UNREST + 1] = {1.004, 1.01, 1.025, 1.05};

// The unrest rises if a division lasted fewer steps than the first, and falls beyond the second.
enum { SHORT_LIFE = 3, LONG_LIFE = 12 };

// Pairs of a chunk, with room to write a whole vector behind the last.
typedef struct {
    alignas(CACHE_LINE) int32_t a[CHUNK_LANES + 2 * MOST_LANES];
    int32_t b[CHUNK_LANES + 2 * MOST_LANES];
    int32_t places[CHUNK_LANES + 2 * MOST_LANES];
    int count;
} pair_columns;

// Repeats the last pair for a vector's length.
WIDE_INLINE void pad(pair_columns *c) {
    for (int k = c->count; c->count > 0 && k < c->count + FLOAT_LANES; k++) {
        c->a[k] = c->a[c->count - 1];
        c->b[k] = c->b[c->count - 1];
        c->places[k] = c->places[c->count - 1];
    }
}

static void list_moving_pairs(pair_columns *all, const pair_chunk *chunk, const force_job *force) {
    const body_pair *pairs = force->pairs->pairs;
    const int moving = force->bodies->moving;
    int count = 0;
    for (int place = chunk->first + chunk->count - 1; place >= chunk->first; place--) {
        all->a[count] = pairs[place].a;
        all->b[count] = pairs[place].b;
        all->places[count] = place;
        count += pairs[place].b < moving;
    }
    all->count = count;
    pad(all);
}

WIDE_INLINE int take_lanes(pair_columns *to, int count, const pair_columns *from, int i,
                           unsigned bits) {
    wide_compress(to->a + count, from->a + i, bits);
    wide_compress(to->b + count, from->b + i, bits);
    return count + wide_compress(to->places + count, from->places + i, bits);
}

// Returns the lane at which the next vector begins.
static int fill_lanes(pair_chunk *chunk, int first_lane, pair_columns *c, const pair_list *list,
                      int own_end) {
    pad(c);
    const int first = chunk->first;
    // The last vector of floats may need one more of doubles, all idle.
    const bool of_floats = FLOAT_LANES > WIDE_LANES && chunk->in_floats && first_lane == 0;
    const int end = of_floats ? (c->count + FLOAT_LANES - 1) / FLOAT_LANES * FLOAT_LANES : c->count;
    int i = 0;
    for (; i < end; i += WIDE_LANES) {
        const int lane = first_lane + i;
        uint8_t offsets[WIDE_LANES];
        int32_t shared = 0;
        int32_t images = 0;
        for (int k = 0; k < WIDE_LANES; k++) {
            // NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): it is padded
            offsets[k] = (uint8_t)(c->places[i + k] - first);
            shared |= c->b[i + k] >= own_end;
        }
        for (int k = 0; list->periodic && k < WIDE_LANES; k++) {
            images |= chunk->images[lane + k] = (uint8_t)list->pairs[c->places[i + k]].image;
        }
        memcpy(chunk->a + lane, c->a + i, sizeof(int32_t[WIDE_LANES]));
        memcpy(chunk->b + lane, c->b + i, sizeof(int32_t[WIDE_LANES]));
        memcpy(chunk->offsets + lane, offsets, sizeof offsets);
        chunk->traits[lane / WIDE_LANES] = (images != 0 ? SHIFTED : 0) | (shared ? SHARED : 0);
    }
    return first_lane + i;
}

static void sort_into_lanes(pair_chunk *chunk, const force_job *force, double gap, int own_end) {
    const pair_list *list = force->pairs;
    const double share = NEAR_SHARES[chunk->unrest];
    pair_columns all;
    pair_columns near;
    pair_columns far;
    list_moving_pairs(&all, chunk, force);
    int near_count = 0;
    int far_count = 0;
    for (int i = 0; i < all.count; i += WIDE_LANES) {
        sphere_lanes s = spheres_at(force->bodies->poses, all.a + i, all.b + i);
        if (list->periodic) {
            shift_spheres(&s, list, all.places + i);
        }
        wide reach = share * (s.radius_a + s.radius_b) + gap;
        unsigned is_near = wide_bits(wide_less(wide_vec3_dot(s.offset, s.offset), reach * reach));
        unsigned real = wide_first_lanes(all.count - i);
        near_count = take_lanes(&near, near_count, &all, i, is_near & real);
        far_count = take_lanes(&far, far_count, &all, i, ~is_near & real);
    }
    chunk->near_count = near.count = near_count;
    far.count = far_count;
    chunk->far_begin = fill_lanes(chunk, 0, &near, list, own_end);
    chunk->far_end = fill_lanes(chunk, chunk->far_begin, &far, list, own_end);
    chunk->least_a = list->pairs[chunk->first].a;
    chunk->divided_at = force->now;
    chunk->far_gap = 0;
}

static float *history_in_floats(const pair_chunk *chunk, int lane, ptrdiff_t row,
                                const force_job *force) {
    ptrdiff_t rows_before = (ptrdiff_t)(lane / FLOAT_LANES) * force->law.history.rows + row;
    return (float *)chunk->history + rows_before * 3 * FLOAT_LANES + lane % FLOAT_LANES;
}

// One row of the history of a vector of near pairs, in SI units.
WIDE_INLINE wide_vec3 history_row(const pair_chunk *chunk, int lane, ptrdiff_t row,
                                  const force_job *force) {
    if (!chunk->in_floats) {
        return chunk_history(chunk, lane, force)[row];
    }
    const float *x = history_in_floats(chunk, lane, row, force);
    const float *y = x + FLOAT_LANES;
    wide_vec3 held = {wide_load_floats(x), wide_load_floats(y), wide_load_floats(y + FLOAT_LANES)};
    return wide_vec3_scale(wide_set(history_unit(force, row)), held);
}

WIDE_INLINE void set_history_row(pair_chunk *chunk, int lane, ptrdiff_t row, const force_job *force,
                                 wide_vec3 held) {
    if (!chunk->in_floats) {
        chunk_history(chunk, lane, force)[row] = held;
        return;
    }
    float *x = history_in_floats(chunk, lane, row, force);
    float *y = x + FLOAT_LANES;
    held = wide_vec3_scale(wide_set(1 / history_unit(force, row)), held);
    wide_store_floats(x, held.x);
    wide_store_floats(y, held.y);
    wide_store_floats(y + FLOAT_LANES, held.z);
}

void chunk_round_spheres(const pair_chunk *chunk, range lanes, const force_job *force,
                         rounded_spheres *to) {
    const pose *poses = force->bodies->poses;
    for (int i = lanes.begin; i < lanes.end; to++) {
#pragma GCC unroll 2
        for (int k = 0; k < FLOAT_LANES; k += WIDE_LANES, i += WIDE_LANES) {
            sphere_lanes s = chunk_spheres(chunk, i, poses, force->pairs);
            wide reach = s.radius_a + s.radius_b;
            wide_store_floats(to->offset[0] + k, s.offset.x);
            wide_store_floats(to->offset[1] + k, s.offset.y);
            wide_store_floats(to->offset[2] + k, s.offset.z);
            wide_store_floats(to->radius_a + k, s.radius_a);
            wide_store_floats(to->radius_b + k, s.radius_b);
            wide_store_floats(to->excess + k, reach * reach - wide_vec3_dot(s.offset, s.offset));
            fetch_bodies(poses, chunk->a[i]);
        }
    }
}

void chunk_divide(pair_chunk *chunk, const force_job *force, double gap, int own_end) {
    sort_into_lanes(chunk, force, gap, own_end);
    for (int i = 0; i < chunk->far_begin; i += WIDE_LANES) {
        int32_t places[WIDE_LANES];
        unsigned bits = 0;
        for (int k = 0; k < WIDE_LANES; k++) {
            places[k] = chunk_place(chunk, i + k);
            bits |= (unsigned)(force->touched[places[k]] == force->now - 1) << k;
        }
        chunk->touching[i / WIDE_LANES] = (uint8_t)bits;
        wide_vec3 history[MOST_HISTORY_ROWS + 1];
        gather_history(history, force, places, bits);
        for (int r = 0; r < force->law.history.rows; r++) {
            set_history_row(chunk, i, r, force, history[r]);
        }
    }
}

void chunk_divide_again(pair_chunk *chunk, const force_job *force, double gap, int own_end) {
    const uint32_t life = force->now - chunk->divided_at;
    chunk->unrest += life < SHORT_LIFE && chunk->unrest < MOST_UNREST;
    chunk->unrest -= life > LONG_LIFE && chunk->unrest > 0;

    // The history of each pair that was near, by its offset in the chunk.
    const ptrdiff_t rows = force->law.history.rows;
    spring held[MOST_HISTORY_ROWS + 1][CHUNK_PAIRS + 1]; // the last is for idle lanes
    uint8_t touched[CHUNK_PAIRS] = {0};
    for (int i = 0; i < chunk->near_count; i += WIDE_LANES) {
        int32_t offsets[WIDE_LANES];
        // From the last lane down, as an idle lane must not have the last word.
        for (int k = WIDE_LANES - 1; k >= 0; k--) {
            offsets[k] = i + k < chunk->near_count ? chunk->offsets[i + k] : CHUNK_PAIRS;
            touched[chunk->offsets[i + k]] = chunk->touching[i / WIDE_LANES] >> k & 1;
        }
        for (ptrdiff_t r = 0; r < rows; r++) {
            wide_row_scatter(held[r], sizeof(spring), offsets,
                             (wide_row){.vector = history_row(chunk, i, r, force)});
        }
    }
    sort_into_lanes(chunk, force, gap, own_end);
    for (int i = 0; i < chunk->far_begin; i += WIDE_LANES) {
        int32_t offsets[WIDE_LANES];
        unsigned bits = 0;
        for (int k = 0; k < WIDE_LANES; k++) {
            offsets[k] = chunk->offsets[i + k];
            bits |= (unsigned)touched[offsets[k]] << k;
        }
        chunk->touching[i / WIDE_LANES] = (uint8_t)bits;
        for (ptrdiff_t r = 0; r < rows; r++) {
            wide_vec3 old = wide_row_gather(held[r], sizeof(spring), offsets).vector;
            set_history_row(chunk, i, r, force,
                            wide_vec3_select(wide_mask_from_bits(bits), old, (wide_vec3){0}));
        }
    }
}

void chunk_write_springs(const pair_chunk *chunk, const force_job *force, uint32_t stamp) {
    for (int i = 0; i < chunk->near_count; i += WIDE_LANES) {
        wide_vec3 history[MOST_HISTORY_ROWS + 1];
        for (int r = 0; r < force->law.history.rows; r++) {
            history[r] = history_row(chunk, i, r, force);
        }
        for (unsigned bits = chunk->touching[i / WIDE_LANES]; bits; bits &= bits - 1) {
            int lane = __builtin_ctz(bits);
            int place = chunk_place(chunk, i + lane);
            store_history_lane(force, place, history, lane);
            force->touched[place] = stamp;
        }
    }
}
