// Sort-and-sweep in slabs (slabs.h), repeated only as often as the boxes' motion demands. A sweep
// of boxes with a margin finds the pairs that overlap so deeply that they must stay pairs, and
// those that could go either way. Until a box has moved by the margin, only the latter are tested,
// so every call still gives exactly the boxes that overlap.

#include "kernels/broadphase/slabs.h"
#include "kernels/core/wide.h"

#include <stdlib.h>
#include <string.h>

enum { TESTS, SWEEPS };
enum { SWEEPS_A_FIT = 32, ENDS = 6 };

static const parameter parameters[] = {
    {"sweep_margin", "auto",
     "How far boxes may move between sweeps, as a share of their size. auto follows their speed, "
     "and 0 sweeps in every call",
     .most = 1},
    {0},
};

// A pair that depends on one comparison alone, of two of the boxes' ends taken as one array.
typedef struct {
    box_pair pair;
    uint32_t low, high;
} close_call;

typedef struct {
    alignas(CACHE_LINE) double drift; // of this thread's boxes since the last sweep
    // The rest only this thread reads.
    box_pair_list certain, doubtful;
    close_call *close_calls;
    int close_count, close_capacity;
    box *anchors; // its boxes at the last sweep
    int anchor_capacity;
    double size, margin;
    int calls, sweeps; // since the last sweep, and the last fit
} memory;

typedef struct {
    slabs *slabs;
    memory *threads;
    int thread_count;
    double fixed_margin; // negative for auto
} slab_sweep;

static void *create(const option_list *options, int threads) {
    slab_sweep *s = allocate(1, sizeof *s);
    bool automatic = strcmp(option_text(options, parameters), parameters->fallback) == 0;
    *s = (slab_sweep){slabs_create(threads), allocate((size_t)threads, sizeof(memory)), threads,
                      automatic ? -1 : option_number(options, parameters)};
    return s;
}

static void destroy(void *state) {
    slab_sweep *s = state;
    for (int t = 0; t < s->thread_count; t++) {
        free(s->threads[t].certain.items);
        free(s->threads[t].doubtful.items);
        free(s->threads[t].close_calls);
        free(s->threads[t].anchors);
    }
    slabs_destroy(s->slabs);
    free(s->threads);
    free(s);
}

static const double *ends_of(const box *boxes) {
    return (const void *)boxes;
}

static double measure_drift(const box *boxes, const box *anchors, int count) {
    const double *now = ends_of(boxes);
    const double *before = ends_of(anchors);
    wide most[2] = {wide_set(0), wide_set(0)};
    int k = 0;
    for (; k + 2 * WIDE_LANES <= ENDS * count; k += 2 * WIDE_LANES) {
        most[0] = wide_max(most[0], wide_abs(wide_load(now + k) - wide_load(before + k)));
        most[1] = wide_max(most[1], wide_abs(wide_load(now + k + WIDE_LANES) -
                                             wide_load(before + k + WIDE_LANES)));
    }
    double drift = wide_greatest(wide_max(most[0], most[1]));
    for (; k < ENDS * count; k++) {
        drift = greater(drift, fabs(now[k] - before[k]));
    }
    return drift;
}

// Sweeps cost in proportion to speed / margin, and doubtful pairs to margin / size.
static double choose_margin(const slab_sweep *s, double size, double speed) {
    if (s->fixed_margin >= 0) {
        return s->fixed_margin * size;
    }
    double margin = sqrt(greater(speed, 1e-6 * size) * size);
    return margin > 6 * speed ? margin : 0;
}

// Sorts the pairs in `doubtful` by how many of their six comparisons a drift could turn.
static void classify(memory *m, const box *boxes, double margin) {
    int count = m->doubtful.count;
    RESERVE(m->certain.items, m->certain.capacity, count);
    RESERVE(m->close_calls, m->close_capacity, count);
    int certain = 0;
    int close = 0;
    int doubtful = 0;
    for (int k = 0; k < count; k++) {
        box_pair pair = m->doubtful.items[k];
        const box *i = &boxes[pair.i];
        const box *j = &boxes[pair.j];
        unsigned open = 0;
#pragma GCC unroll 3
        for (int axis = 0; axis < 3; axis++) {
            open |= (unsigned)(i->low[axis] - j->high[axis] > -2 * margin) << axis;
            open |= (unsigned)(j->low[axis] - i->high[axis] > -2 * margin) << (axis + 4);
        }
        uint32_t which = (uint32_t)__builtin_ctz(open | 64);
        uint32_t low = (uint32_t)(which < 4 ? pair.i : pair.j);
        uint32_t high = (uint32_t)(pair.i ^ pair.j) ^ low;
        bool several = open & (open - 1);
        m->certain.items[certain] = m->doubtful.items[doubtful] = pair;
        m->close_calls[close] =
            (close_call){pair, ENDS * low + which % 4, ENDS * high + 3 + which % 4};
        certain += open == 0;
        close += open != 0 && !several;
        doubtful += several;
    }
    m->certain.count = certain;
    m->close_count = close;
    m->doubtful.count = doubtful;
}

static void report_pairs(const memory *m, const broadphase_job *job) {
    box_pair_list *found = job->found;
    RESERVE(found->items, found->capacity,
            m->certain.count + m->close_count + m->doubtful.count + 1);
    box_pair *next = found->items;
    if (m->certain.count > 0) {
        memcpy(next, m->certain.items, (size_t)m->certain.count * sizeof *next);
        next += m->certain.count;
    }
    const box *boxes = job->boxes;
    const double *ends = ends_of(boxes);
    for (int k = 0, count = m->close_count; k < count; k++) {
        const close_call *call = &m->close_calls[k];
        *next = call->pair;
        next += ends[call->low] <= ends[call->high];
    }
    for (int k = 0, count = m->doubtful.count; k < count; k++) {
        box_pair pair = *next = m->doubtful.items[k];
        next += boxes_overlap(&boxes[pair.i], &boxes[pair.j]);
    }
    found->count = (int)(next - found->items);
    job->counts[TESTS] += m->close_count + m->doubtful.count;
}

static void sweep(slab_sweep *s, memory *m, const broadphase_job *job, double drift,
                  const worker *self) {
    if (!job->continued || ++m->sweeps == SWEEPS_A_FIT) {
        m->size = slabs_fit(s->slabs, job, self);
        m->sweeps = 0;
    }
    // Until the speed is known, a guess that is usual for a dense bed.
    m->margin = choose_margin(s, m->size, job->continued ? drift / m->calls : 1e-4 * m->size);
    m->calls = 0;
    m->doubtful.count = 0;
    // A little more than the boxes may drift, for the rounding of the differences.
    double margin = 1.001 * m->margin;
    job->counts[TESTS] +=
        slabs_sweep(s->slabs, job, margin, margin > 0 ? &m->doubtful : job->found, self);
    job->counts[SWEEPS] += self->thread == 0;
    classify(m, job->boxes, margin);
}

static void find_pairs(void *state, const broadphase_job *job, const worker *self) {
    slab_sweep *s = state;
    memory *m = &s->threads[self->thread];
    range own = team_share(self, job->count, MOST_LANES);
    int count = own.end - own.begin;
    double drift = 0;
    if (job->count == 0) {
        return;
    }
    if (job->continued) {
        m->drift = measure_drift(job->boxes + own.begin, m->anchors, count);
        m->calls++;
        team_barrier(self);
        for (int t = 0; t < self->threads; t++) {
            drift = greater(drift, s->threads[t].drift);
        }
    }
    if (!job->continued || drift >= m->margin) {
        RESERVE(m->anchors, m->anchor_capacity, count + 1);
        for (int i = 0; i < count; i++) {
            m->anchors[i] = job->boxes[own.begin + i];
        }
        sweep(s, m, job, drift, self);
    }
    if (m->margin > 0) {
        report_pairs(m, job);
    }
}

const broadphase_variant broadphase_slab_sweep = {
    .info = {.name = "slab-sweep",
             .description = "Sort-and-sweep in slabs, repeated when boxes have moved by a margin",
             .counts = {[TESTS] = "tests", [SWEEPS] = "sweeps"},
             .parameters = parameters},
    .create = create,
    .find_pairs = find_pairs,
    .destroy = destroy,
};
