#include "kernels/broadphase/slabs.h"

#include "kernels/core/wide.h"

#include <stdlib.h>
#include <string.h>

enum { SAMPLES = 128, LEAST_BOXES_A_SLAB = 24, MOST_SHIFTS = 16 };

// In typical boxes. Thinner slabs hold more boxes twice, and thicker ones make longer sweeps.
static const double THICKNESS = 3;

// Two boxes form a pair in the slab where their overlap begins, if one of them moves: that is,
// where between them they have all three marks.
enum { BEGINS_IN_FIRST_CUT = 1, BEGINS_IN_SECOND_CUT = 2, MOVES = 4, MARKS = 8 };

// Equal intervals, of which the outer two are open.
typedef struct {
    int axis, count;
    double origin, scale;
} ruler;

static inline int interval_of(ruler r, double x) {
    return (int)lesser(greater((x - r.origin) * r.scale, 0), r.count - 1);
}

typedef struct {
    double low;    // along the sweep
    int32_t entry; // box * MARKS + marks
    int32_t bucket;
} keyed;

typedef struct {
    alignas(CACHE_LINE) ruler along, cuts[2];
    // This thread's share of the boxes, by slab.
    int32_t *slab_start, *entries;
    int slab_capacity, entry_capacity;
    // The slab that it is sweeping.
    keyed *unsorted, *sorted;
    int32_t *bucket_start, *order, *hits;
    double *rows; // the low ends along the sweep, then both ends across each cut
    int unsorted_capacity, sorted_capacity, bucket_capacity, order_capacity, hit_capacity,
        row_capacity;
} sweeper;

struct slabs {
    sweeper *sweepers;
    int threads;
};

slabs *slabs_create(int threads) {
    slabs *s = allocate(1, sizeof *s);
    *s = (slabs){allocate((size_t)threads, sizeof(sweeper)), threads};
    return s;
}

void slabs_destroy(slabs *s) {
    for (sweeper *w = s->sweepers; w < s->sweepers + s->threads; w++) {
        void *arrays[] = {w->slab_start,   w->entries, w->unsorted, w->sorted,
                          w->bucket_start, w->order,   w->hits,     w->rows};
        for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) {
            free(arrays[k]);
        }
    }
    free(s->sweepers);
    free(s);
}

static int compare_doubles(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

// From a sample without its ends, so that a few far or large boxes do not count.
static void survey_axis(const broadphase_job *job, int axis, double *low, double *span,
                        double *side) {
    double lows[SAMPLES] = {0};
    double sides[SAMPLES] = {0};
    int count = job->moving < SAMPLES ? job->moving : SAMPLES;
    for (int k = 0; k < count; k++) {
        const box *b = &job->boxes[(int)(fmod(k * 0.6180339887498949, 1) * job->moving)];
        lows[k] = b->low[axis];
        sides[k] = b->high[axis] - b->low[axis];
    }
    qsort(lows, (size_t)count, sizeof *lows, compare_doubles);
    qsort(sides, (size_t)count, sizeof *sides, compare_doubles);
    int trimmed = count / 64;
    double inner = count > 0 ? lows[count - 1 - trimmed] - lows[trimmed] : 0;
    *side = sides[count / 2];
    *low = lows[trimmed] - 0.04 * inner;
    *span = 1.08 * inner;
}

double slabs_fit(slabs *s, const broadphase_job *job, const worker *self) {
    sweeper *w = &s->sweepers[self->thread];
    double low[3];
    double span[3];
    double side[3];
    double across[3]; // in typical boxes
    int along = 0;
    for (int k = 0; k < 3; k++) {
        survey_axis(job, k, &low[k], &span[k], &side[k]);
        across[k] = span[k] > 0 ? span[k] / greater(side[k], span[k] / job->count) : 0;
        along = across[k] > across[along] ? k : along;
    }
    w->along = (ruler){along, 1, low[along], span[along] > 0 ? 1 / span[along] : 0};
    double wanted[2] = {greater(1, across[(along + 1) % 3] / THICKNESS),
                        greater(1, across[(along + 2) % 3] / THICKNESS)};
    double allowed = greater(1, (double)job->count / LEAST_BOXES_A_SLAB);
    double thinning = lesser(1, sqrt(allowed / (wanted[0] * wanted[1])));
    for (int c = 0; c < 2; c++) {
        int k = (along + 1 + c) % 3;
        int count = (int)(greater(1, lesser(wanted[c] * thinning, allowed)) + 0.5);
        w->cuts[c] = (ruler){k, count, low[k], count > 1 ? count / span[k] : 0};
    }
    return greater(side[0], greater(side[1], side[2]));
}

// Counts each slab's entries, or if `placing`, writes them: the two halves of a counting sort.
WIDE_INLINE void visit_slabs(sweeper *w, const broadphase_job *job, range share, double margin,
                             bool placing) {
    const ruler first = w->cuts[0];
    const ruler second = w->cuts[1];
    int32_t *start = w->slab_start + (placing ? 1 : 2);
    for (int i = share.begin; i < share.end; i++) {
        const box *b = &job->boxes[i];
        range u = {interval_of(first, b->low[first.axis] - margin),
                   interval_of(first, b->high[first.axis] + margin) + 1};
        range v = {interval_of(second, b->low[second.axis] - margin),
                   interval_of(second, b->high[second.axis] + margin) + 1};
        int32_t entry = i * MARKS + (i < job->moving ? MOVES : 0);
        for (int j = u.begin; j < u.end; j++) {
            for (int k = v.begin; k < v.end; k++) {
                int slot = start[j * second.count + k]++;
                if (placing) {
                    w->entries[slot] = entry + (j == u.begin ? BEGINS_IN_FIRST_CUT : 0) +
                                       (k == v.begin ? BEGINS_IN_SECOND_CUT : 0);
                }
            }
        }
    }
}

static void deal_boxes(sweeper *w, const broadphase_job *job, double margin, const worker *self) {
    int count = w->cuts[0].count * w->cuts[1].count;
    range share = team_share(self, job->count, MOST_LANES);
    RESERVE(w->slab_start, w->slab_capacity, count + 2);
    memset(w->slab_start, 0, ((size_t)count + 2) * sizeof *w->slab_start);
    visit_slabs(w, job, share, margin, false);
    for (int slab = 0; slab < count; slab++) {
        w->slab_start[slab + 2] += w->slab_start[slab + 1];
    }
    RESERVE(w->entries, w->entry_capacity, w->slab_start[count + 1]);
    visit_slabs(w, job, share, margin, true);
}

static int collect_slab(const slabs *s, sweeper *w, const box *boxes, int slab) {
    int count = 0;
    for (const sweeper *from = s->sweepers; from < s->sweepers + s->threads; from++) {
        range run = {from->slab_start[slab], from->slab_start[slab + 1]};
        RESERVE(w->unsorted, w->unsorted_capacity, count + run.end - run.begin);
        for (int k = run.begin; k < run.end; k++) {
            int32_t entry = from->entries[k];
            w->unsorted[count++] =
                (keyed){.low = boxes[(uint32_t)entry / MARKS].low[w->along.axis], .entry = entry};
        }
    }
    return count;
}

// Buckets bring the boxes nearly into order, and insertion does the rest, unless they cluster.
static void sort_slab(sweeper *w, int count) {
    ruler buckets = {
        .count = 4 * count, .origin = w->along.origin, .scale = w->along.scale * 4 * count};
    RESERVE(w->sorted, w->sorted_capacity, count);
    RESERVE(w->bucket_start, w->bucket_capacity, buckets.count + 1);
    int32_t *start = memset(w->bucket_start, 0, ((size_t)buckets.count + 1) * sizeof *start);
    keyed *sorted = w->sorted;
    for (keyed *k = w->unsorted; k < w->unsorted + count; k++) {
        k->bucket = interval_of(buckets, k->low);
        start[k->bucket + 1]++;
    }
    for (int b = 0, sum = 0; b < buckets.count; b++) {
        start[b] = sum += start[b];
    }
    for (const keyed *k = w->unsorted; k < w->unsorted + count; k++) {
        sorted[start[k->bucket]++] = *k;
    }
    int64_t shifts = 0;
    for (int i = 1; i < count; i++) {
        keyed moving = sorted[i];
        int j = i;
        for (; j > 0 && moving.low < sorted[j - 1].low; j--) {
            sorted[j] = sorted[j - 1];
        }
        sorted[j] = moving;
        shifts += i - j;
        if (shifts > (int64_t)MOST_SHIFTS * count) {
            qsort(sorted, (size_t)count, sizeof *sorted, compare_doubles);
            return;
        }
    }
}

// Two vectors at a time, or three where they are short: most sweeps then end in their first round.
enum { ROUND = WIDE_LANES == 8 ? 16 : WIDE_LANES == 1 ? 1 : 3 * WIDE_LANES };

static int64_t sweep_slab(sweeper *w, const box *boxes, int count, double margin,
                          box_pair_list *found) {
    ptrdiff_t length = count + ROUND;
    RESERVE(w->rows, w->row_capacity, 5 * (int)length);
    RESERVE(w->order, w->order_capacity, (int)length);
    RESERVE(w->hits, w->hit_capacity, (int)length);
    double *low = w->rows;
    double *ends[4] = {low + length, low + 2 * length, low + 3 * length, low + 4 * length};
    int32_t *order = w->order;
    int32_t *hits = w->hits;
    for (int i = 0; i < count; i++) {
        order[i] = w->sorted[i].entry;
        const box *b = &boxes[(uint32_t)order[i] / MARKS];
        low[i] = w->sorted[i].low - margin;
        for (int c = 0; c < 2; c++) {
            ends[2 * c][i] = b->low[w->cuts[c].axis] - margin;
            ends[2 * c + 1][i] = b->high[w->cuts[c].axis] + margin;
        }
    }
    for (int i = count; i < length; i++) {
        low[i] = INFINITY;
    }
    int64_t tests = 0;
    for (int i = 0; i < count; i++) {
        int32_t own = order[i];
        double high = boxes[(uint32_t)own / MARKS].high[w->along.axis] + margin;
        int hit_count = 0;
        int j = i + 1;
        for (; low[j] <= high; j += ROUND) {
#pragma GCC unroll 3
            for (int k = j; k < j + ROUND; k += WIDE_LANES) {
                wide_mask meets = wide_at_most(wide_load(low + k), wide_set(high));
                meets = wide_and(meets, wide_at_most(wide_load(ends[0] + k), wide_set(ends[1][i])));
                meets = wide_and(meets, wide_at_most(wide_set(ends[0][i]), wide_load(ends[1] + k)));
                meets = wide_and(meets, wide_at_most(wide_load(ends[2] + k), wide_set(ends[3][i])));
                meets = wide_and(meets, wide_at_most(wide_set(ends[2][i]), wide_load(ends[3] + k)));
                hit_count += wide_compress(hits + hit_count, order + k, wide_bits(meets));
            }
        }
        tests += j - i - 1;
        RESERVE(found->items, found->capacity, found->count + hit_count);
        int pairs = found->count;
        for (int k = 0; k < hit_count; k++) {
            found->items[pairs] = (box_pair){own / MARKS, (int32_t)((uint32_t)hits[k] / MARKS)};
            pairs += ((own | hits[k]) & (MARKS - 1)) == MARKS - 1;
        }
        found->count = pairs;
    }
    return tests;
}

int64_t slabs_sweep(slabs *s, const broadphase_job *job, double margin, box_pair_list *found,
                    const worker *self) {
    sweeper *w = &s->sweepers[self->thread];
    deal_boxes(w, job, margin, self);
    team_barrier(self);
    // In turn, so that a dense region is shared out.
    int64_t tests = 0;
    for (int slab = self->thread; slab < w->cuts[0].count * w->cuts[1].count;
         slab += self->threads) {
        int count = collect_slab(s, w, job->boxes, slab);
        if (count > 1) {
            sort_slab(w, count);
            tests += sweep_slab(w, job->boxes, count, margin, found);
        }
    }
    return tests;
}
