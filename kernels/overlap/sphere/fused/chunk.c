#include "kernels/overlap/sphere/fused/chunk.h"

#include "kernels/law/lane_motion.h"

// A pair is near within this many times the sum of its radii. More means fewer divisions, and more
// idle lanes.
static const double NEAR_SHARE = 1.004;

static void set_pair(pair_chunk *chunk, int lane, int offset, const pair_list *list, int own_end) {
    body_pair pair = list->pairs[chunk->first + offset];
    chunk->a[lane] = pair.a;
    chunk->b[lane] = pair.b;
    chunk->offsets[lane] = (uint8_t)offset;
    chunk->traits[lane / WIDE_LANES] |=
        (uint8_t)((pair.image != 0 ? SHIFTED : 0) | (pair.b >= own_end ? SHARED : 0));
}

// Returns the lane at which the next vector begins.
static int fill_lanes(pair_chunk *chunk, int lane, const uint8_t *offsets, int count,
                      const pair_list *list, int own_end) {
    for (int k = 0; k < count || lane % WIDE_LANES != 0; k++, lane++) {
        set_pair(chunk, lane, offsets[k < count ? k : count - 1], list, own_end);
    }
    return lane;
}

static void read_history(pair_chunk *chunk, const force_job *force) {
    for (int i = 0; i < chunk->near_count; i += WIDE_LANES) {
        int32_t places[WIDE_LANES];
        unsigned bits = 0;
        for (int k = 0; k < WIDE_LANES; k++) {
            places[k] = chunk_place(chunk, i + k);
            bits |= (unsigned)(force->touched[places[k]] == force->now - 1) << k;
        }
        chunk->touching[i / WIDE_LANES] = (uint8_t)bits;
        gather_history(chunk_history(chunk, i, force), force, places, bits);
    }
}

void chunk_divide(pair_chunk *chunk, const force_job *force, double gap, int own_end) {
    const pair_list *list = force->pairs;
    const pose *poses = force->bodies->poses;
    const int moving = force->bodies->moving;
    uint8_t near[CHUNK_PAIRS];
    uint8_t far[CHUNK_PAIRS];
    int near_count = 0;
    int far_count = 0;
    for (int offset = chunk->count - 1; offset >= 0; offset--) {
        body_pair pair = list->pairs[chunk->first + offset];
        vec3 between = pair_offset(list, poses, pair);
        double reach = NEAR_SHARE * (poses[pair.a].radius + poses[pair.b].radius) + gap;
        int is_near = vec3_dot(between, between) < reach * reach;
        near[near_count] = far[far_count] = (uint8_t)offset;
        near_count += (pair.b < moving) & is_near;
        far_count += (pair.b < moving) & !is_near;
    }
    __builtin_memset(chunk->traits, 0, sizeof chunk->traits);
    chunk->near_count = near_count;
    chunk->far_begin = fill_lanes(chunk, 0, near, near_count, list, own_end);
    chunk->far_end = fill_lanes(chunk, chunk->far_begin, far, far_count, list, own_end);
    chunk->least_a = list->pairs[chunk->first].a;
    chunk->divided_at = force->now;
    chunk->far_gap = 0;
    read_history(chunk, force);
}

void chunk_write_springs(const pair_chunk *chunk, const force_job *force, uint32_t stamp) {
    for (int i = 0; i < chunk->near_count; i += WIDE_LANES) {
        for (unsigned bits = chunk->touching[i / WIDE_LANES]; bits; bits &= bits - 1) {
            int lane = __builtin_ctz(bits);
            int place = chunk_place(chunk, i + lane);
            store_history_lane(force, place, chunk_history(chunk, i, force), lane);
            force->touched[place] = stamp;
        }
    }
}
