// The fast form on a stream: from the stream and the pair table into lanes, and back.
#include "kernels/law/force_loop.h"
#include "kernels/law/lane_motion.h"

enum { BATCH = 40, VECTORS = BATCH / WIDE_LANES };

// The loads and the history of so many pairs stay in the second-level cache, unfetched.
enum { CACHED_PAIRS = 6000 };

typedef struct {
    const int32_t *index;
    int32_t a[WIDE_LANES], b[WIDE_LANES];
} pair_lanes;

WIDE_INLINE void prefetch_rows(const void *first, size_t stride, const int32_t *index) {
#pragma GCC unroll 8
    for (int i = 0; i < WIDE_LANES; i++) {
        __builtin_prefetch(row_to_read(first, stride, index[i]));
    }
}

WIDE_INLINE void look_up_pairs(contact_lanes *c, pair_lanes *own, const force_job *job,
                               const int32_t *index) {
    const body_pair *pairs = job->pairs->pairs;
    const uint32_t *touched = job->touched;
    const uint32_t last = job->now - 1;
    uint32_t changed = 0;
    own->index = index;
#pragma GCC unroll 8
    for (int i = 0; i < WIDE_LANES; i++) {
        own->a[i] = pairs[index[i]].a;
        own->b[i] = pairs[index[i]].b;
        changed |= touched[index[i]] ^ last;
    }
    // Nearly every contact goes on from the last step.
    unsigned continued = WIDE_ALL_LANES;
    for (int i = 0; __builtin_expect(changed != 0, 0) && i < WIDE_LANES; i++) {
        continued ^= (unsigned)(touched[index[i]] != last) << i;
    }
    c->a = own->a;
    c->b = own->b;
    c->used = WIDE_ALL_LANES;
    c->continued = continued;
}

WIDE_INLINE wide_vec3 gather_offsets(const pair_lanes *own, const force_job *job) {
    const pose *poses = job->bodies->poses;
    wide_vec3 offset = wide_vec3_sub(wide_row_gather(poses, sizeof(pose), own->b).vector,
                                     wide_row_gather(poses, sizeof(pose), own->a).vector);
    if (!job->pairs->periodic) {
        return offset;
    }
    int32_t images[WIDE_LANES];
    for (int i = 0; i < WIDE_LANES; i++) {
        images[i] = job->pairs->pairs[own->index[i]].image;
    }
    return wide_vec3_add(offset,
                         wide_row_gather(job->pairs->shifts, sizeof(image_shift), images).vector);
}

WIDE_INLINE void read_contacts(contact_lanes *c, const pair_lanes *own, const contact_stream *in,
                               int i, const force_job *job) {
    c->amount = wide_load(in->amount + i);
    c->extent = wide_load(in->extent + i);
    c->arm_a = wide_vec3_load(in->arm[0] + i, in->arm[1] + i, in->arm[2] + i);
    c->arm_b = wide_vec3_sub(c->arm_a, gather_offsets(own, job));
    c->normal = wide_vec3_load(in->normal[0] + i, in->normal[1] + i, in->normal[2] + i);
    if (in->with_moments) {
        c->moment = wide_vec3_load(in->moment[0] + i, in->moment[1] + i, in->moment[2] + i);
    }
}

WIDE_INLINE void write_results(const contact_lanes *c, const pair_lanes *own, const force_job *job,
                               bool couples) {
    // Copies, which no store below can alias.
    int32_t index[WIDE_LANES];
    __builtin_memcpy(index, own->index, sizeof index);
    const int rows = job->law.history.rows;
    const uint32_t now = job->now;
    uint32_t *touched = job->touched;
    spring *springs = job->springs;
    load_lanes loads = loads_of(c, couples);
    scatter_loads(job->pair_loads, index, &loads);
    for (int r = 0; r < rows; r++) {
        wide_row_scatter(springs + r, (size_t)rows * sizeof(spring), index,
                         (wide_row){.vector = c->history[r]});
    }
    if (__builtin_expect(c->used == WIDE_ALL_LANES, 1)) {
#pragma GCC unroll 8
        for (int i = 0; i < WIDE_LANES; i++) {
            touched[index[i]] = now;
        }
        return;
    }
    for (unsigned bits = c->used; bits; bits &= bits - 1) {
        touched[index[__builtin_ctz(bits)]] = now;
    }
}

// Each pass fetches what a later one needs.
static int apply_to_batch(const contact_stream *in, range batch, force_job *shared) {
    // Copies, which no store can alias.
    const body_set bodies = *shared->bodies;
    force_job copy = *shared;
    copy.bodies = &bodies;
    const force_job *job = &copy;
    const int rows = job->law.history.rows;
    const int count = (batch.end - batch.begin + WIDE_LANES - 1) / WIDE_LANES;
    const bool prefetches = job->pairs->count > CACHED_PAIRS;
    contact_lanes lanes[VECTORS];
    pair_lanes pairs[VECTORS];
    wide_vec3 history[VECTORS * (MOST_HISTORY_ROWS + 1)];
    for (int k = 0; k < count; k++) {
        int i = batch.begin + k * WIDE_LANES;
        look_up_pairs(&lanes[k], &pairs[k], job, in->pair + i);
        lanes[k].repeated = WIDE_ALL_LANES & ~wide_first_lanes(batch.end - i);
        if (prefetches) {
            prefetch_rows(job->bodies->motions, sizeof(motion), pairs[k].a);
            prefetch_rows(job->bodies->motions, sizeof(motion), pairs[k].b);
        }
    }
    for (int k = 0; k < count; k++) {
        if (prefetches) {
            prefetch_rows(job->springs, (size_t)rows * sizeof(spring), pairs[k].index);
        }
        read_contacts(&lanes[k], &pairs[k], in, batch.begin + k * WIDE_LANES, job);
        find_relative_motion(&lanes[k], job);
    }
    for (int k = 0; k < count; k++) {
        if (prefetches) {
            prefetch_rows(&job->pair_loads->force, sizeof(pair_load), pairs[k].index);
            prefetch_rows(&job->pair_loads->torque_b, sizeof(pair_load), pairs[k].index);
        }
        lanes[k].history = history + (ptrdiff_t)k * rows;
        gather_history(lanes[k].history, job, pairs[k].index, lanes[k].continued);
    }
    job->law.variant->respond_in_lanes(lanes, count, shared);
    const bool couples = law_gives_couples(&job->law);
    int touching = 0;
    for (int k = 0; k < count; k++) {
        write_results(&lanes[k], &pairs[k], job, couples);
        touching += __builtin_popcount(lanes[k].used & ~lanes[k].repeated);
    }
    return touching;
}

int apply_fast_form(const contact_stream *contacts, force_job *job) {
    // Idle lanes repeat the last contact, and so write the same result to the same place.
    contact_stream in = *contacts;
    for (int i = in.count; i % WIDE_LANES != 0; i++) {
        contact last = contacts_get(&in, i - 1);
        contacts_set(&in, i, in.pair[i - 1], &last);
    }
    int touching = 0;
    for (int i = 0; i < in.count; i += BATCH) {
        touching +=
            apply_to_batch(&in, (range){i, i + BATCH < in.count ? i + BATCH : in.count}, job);
    }
    return touching;
}
