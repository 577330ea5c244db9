// Incremental sort-and-sweep (Chen and Matuttis, Appendix A). Each axis keeps the ends of all boxes
// in order. They move little in a step, so exchanging neighbours soon sorts them again, and two
// boxes can only have come to overlap where a lower end has passed below an upper one.
#include "kernels/broadphase/box_ends.h"

#include <string.h>

// Finds the pairs of a cold start, for which a sweep along one axis would need n^(5/3) tests.
extern const broadphase_variant broadphase_multilevel_grid;

enum { TESTS, SWAPS };

typedef struct {
    box_pair_list pairs; // this thread's part of the contact list
    int newer;           // which of the two copies of the boxes it wrote last
} thread_part;

typedef struct {
    axis_list axes[3];
    // Two copies, so that one thread can save the present boxes while another reads the last ones.
    box *saved[2];
    int saved_capacity[2];
    thread_part *parts;
    int threads;
    void *cold_start;
} sort_and_sweep;

static void *create(const option_list *options, int threads) {
    sort_and_sweep *s = allocate(1, sizeof *s);
    s->parts = allocate((size_t)threads, sizeof(thread_part));
    s->threads = threads;
    s->cold_start = broadphase_multilevel_grid.create(options, threads);
    return s;
}

// Appendix A.3: a pair that is new on several axes is entered by the first of them alone.
static bool is_entered_by(int axis, const box *last_a, const box *last_b) {
    for (int earlier = 0; earlier < axis; earlier++) {
        if (last_a->low[earlier] > last_b->high[earlier] ||
            last_b->low[earlier] > last_a->high[earlier]) {
            return false;
        }
    }
    return true;
}

static void sort_again(box_end *ends, int axis, const broadphase_job *job, const box *last,
                       box_pair_list *pairs) {
    const box *boxes = job->boxes;
    const int count = 2 * job->count;
    int64_t swaps = 0;
    int64_t tests = 0;
    refresh_ends(ends, axis, job);
    for (int k = 2; k <= count; k++) {
        const box_end end = ends[k];
        if (end.value > ends[k - 1].value) {
            continue;
        }
        int place = k;
        for (; precedes(end, ends[place - 1]); place--) {
            const box_end passed = ends[place - 1];
            ends[place] = passed;
            // Nearly every test fails, so it is the one branch here that can be predicted.
            bool closing = end.upper < passed.upper;
            tests += closing;
            if ((closing & boxes_overlap(&boxes[end.box], &boxes[passed.box])) &&
                (end.box < job->moving || passed.box < job->moving) &&
                is_entered_by(axis, &last[end.box], &last[passed.box])) {
                box_pairs_add(pairs, end.box, passed.box);
            }
        }
        ends[place] = end;
        swaps += k - place;
    }
    job->counts[TESTS] += tests;
    job->counts[SWAPS] += swaps;
}

// As in the paper, pairs that have come apart leave the list in a loop of their own.
static void drop_separated(box_pair_list *pairs, const broadphase_job *job) {
    const box *boxes = job->boxes;
    box_pair *items = pairs->items;
    int count = pairs->count;
    job->counts[TESTS] += count;
    for (int k = count - 1; k >= 0; k--) {
        if (!boxes_overlap(&boxes[items[k].i], &boxes[items[k].j])) {
            items[k] = items[--count];
        }
    }
    pairs->count = count;
}

static void start_cold(sort_and_sweep *s, const broadphase_job *job, const worker *self) {
    if (self->thread == 0) {
        RESERVE(s->saved[0], s->saved_capacity[0], job->count);
        RESERVE(s->saved[1], s->saved_capacity[1], job->count);
    }
    team_barrier(self);
    broadphase_job cold = *job;
    cold.found = &s->parts[self->thread].pairs;
    cold.found->count = 0;
    broadphase_multilevel_grid.find_pairs(s->cold_start, &cold, self);
    for (int axis = self->thread; axis < 3; axis += self->threads) {
        sort_afresh(&s->axes[axis], axis, job);
    }
}

static void find_pairs(void *state, const broadphase_job *job, const worker *self) {
    sort_and_sweep *s = state;
    thread_part *own = &s->parts[self->thread];
    if (job->continued) {
        drop_separated(&own->pairs, job);
        for (int axis = self->thread; axis < 3; axis += self->threads) {
            sort_again(s->axes[axis].ends, axis, job, s->saved[own->newer], &own->pairs);
        }
    } else {
        start_cold(s, job, self);
    }

    own->newer = 1 - own->newer;
    range share = team_share(self, job->count, MOST_LANES);
    for (int i = share.begin; i < share.end; i++) {
        s->saved[own->newer][i] = job->boxes[i];
    }
    if (own->pairs.count > 0) {
        RESERVE(job->found->items, job->found->capacity, own->pairs.count);
        memcpy(job->found->items, own->pairs.items, (size_t)own->pairs.count * sizeof(box_pair));
        job->found->count = own->pairs.count;
    }
}

static void destroy(void *state) {
    sort_and_sweep *s = state;
    for (int t = 0; t < s->threads; t++) {
        free(s->parts[t].pairs.items);
    }
    for (int axis = 0; axis < 3; axis++) {
        free(s->axes[axis].ends);
    }
    broadphase_multilevel_grid.destroy(s->cold_start);
    free(s->saved[0]);
    free(s->saved[1]);
    free(s->parts);
    free(s);
}

const broadphase_variant broadphase_sort_and_sweep = {
    .info = {.name = "sort-and-sweep",
             .description = "Keeps the boxes' ends sorted on each axis, one axis to a thread",
             .counts = {[TESTS] = "tests", [SWAPS] = "swaps"}},
    .create = create,
    .find_pairs = find_pairs,
    .destroy = destroy,
};
