// Incremental sort-and-update (Schinner, section 3.3). Each axis keeps the ends of all boxes in
// order by insertion sort, and the list of collisions changes only where two ends are exchanged:
//
//   beginning, beginning or end, end    no change
//   an end passes below a beginning     the pair is removed
//   a beginning passes below an end     the pair is added, if it overlaps on the other axes
//
// So, unlike sort-and-sweep, it never tests a pair that stays in the list.
#include "kernels/broadphase/box_ends.h"

#include <string.h>

// Finds the pairs of a cold start.
extern const broadphase_variant broadphase_multilevel_grid;

enum { TESTS, SWAPS, NONE = -1 };

// As in the paper, a pair hangs in a short chain on the first of its boxes. The pairs themselves
// lie side by side, so that handing them out is one copy.
typedef struct {
    box_pair_list pairs; // i < j
    int32_t *next;       // for each pair
    int32_t *first;      // for each box
    int next_capacity, first_capacity;
} collision_list;

// Where the paper locks a body to change the list, a thread notes its changes for later.
typedef struct {
    box_pair_list added, removed;
    bool left_plane; // a box is no longer level with the others
} thread_part;

typedef struct {
    axis_list axes[3];
    int dimensions; // 2 while all boxes have the same ends along z
    collision_list list;
    thread_part *parts;
    int threads;
    void *cold_start;
} sort_and_update;

static void *create(const option_list *options, int threads) {
    sort_and_update *s = allocate(1, sizeof *s);
    s->parts = allocate((size_t)threads, sizeof(thread_part));
    s->threads = threads;
    s->cold_start = broadphase_multilevel_grid.create(options, threads);
    return s;
}

// The link that leads to the pair, or the last of its chain if it is not listed.
static inline int32_t *link_to(const collision_list *list, box_pair pair) {
    int32_t *link = &list->first[pair.i < pair.j ? pair.i : pair.j];
    int32_t second = pair.i < pair.j ? pair.j : pair.i;
    while (*link != NONE && list->pairs.items[*link].j != second) {
        link = &list->next[*link];
    }
    return link;
}

static void enter(collision_list *list, box_pair pair) {
    int32_t owner = pair.i < pair.j ? pair.i : pair.j;
    RESERVE(list->next, list->next_capacity, list->pairs.count + 1);
    list->next[list->pairs.count] = list->first[owner];
    list->first[owner] = list->pairs.count;
    box_pairs_add(&list->pairs, owner, pair.i < pair.j ? pair.j : pair.i);
}

// The last pair fills the hole.
static void strike_out(collision_list *list, int32_t *link) {
    int32_t hole = *link;
    int32_t last = --list->pairs.count;
    *link = list->next[hole];
    if (hole != last) {
        *link_to(list, list->pairs.items[last]) = hole;
        list->pairs.items[hole] = list->pairs.items[last];
        list->next[hole] = list->next[last];
    }
}

// Several axes may report the same change.
static void apply_changes(collision_list *list, const thread_part *part) {
    for (int k = 0; k < part->removed.count; k++) {
        int32_t *link = link_to(list, part->removed.items[k]);
        if (*link != NONE) {
            strike_out(list, link);
        }
    }
    for (int k = 0; k < part->added.count; k++) {
        if (*link_to(list, part->added.items[k]) == NONE) {
            enter(list, part->added.items[k]);
        }
    }
}

static void sort_again(sort_and_update *s, int axis, const broadphase_job *job, thread_part *own) {
    box_end *ends = s->axes[axis].ends;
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
            const box_pair pair = {end.box, passed.box};
            ends[place] = passed;
            if (end.upper == passed.upper || (pair.i >= job->moving && pair.j >= job->moving)) {
                continue;
            }
            tests++;
            if (end.upper ? *link_to(&s->list, pair) != NONE
                          : boxes_overlap(&boxes[pair.i], &boxes[pair.j])) {
                box_pairs_add(end.upper ? &own->removed : &own->added, pair.i, pair.j);
            }
        }
        ends[place] = end;
        swaps += k - place;
    }
    job->counts[TESTS] += tests;
    job->counts[SWAPS] += swaps;
}

static bool are_level(const box *boxes, range which) {
    bool level = true;
    for (int i = which.begin; i < which.end; i++) {
        level &= (boxes[i].low[2] == boxes->low[2]) & (boxes[i].high[2] == boxes->high[2]);
    }
    return level;
}

static void start_cold(sort_and_update *s, const broadphase_job *job, const worker *self) {
    broadphase_job cold = *job;
    cold.found = &s->parts[self->thread].added;
    cold.found->count = 0;
    broadphase_multilevel_grid.find_pairs(s->cold_start, &cold, self);
    int dimensions = are_level(job->boxes, (range){0, job->count}) ? 2 : 3;
    for (int axis = self->thread; axis < dimensions; axis += self->threads) {
        sort_afresh(&s->axes[axis], axis, job);
    }
    team_barrier(self);
    if (self->thread != 0) {
        return;
    }
    s->dimensions = dimensions;
    s->list.pairs.count = 0;
    RESERVE(s->list.first, s->list.first_capacity, job->count);
    for (int i = 0; i < job->count; i++) {
        s->list.first[i] = NONE;
    }
    for (int t = 0; t < self->threads; t++) {
        for (int k = 0; k < s->parts[t].added.count; k++) {
            enter(&s->list, s->parts[t].added.items[k]);
        }
    }
}

// Fails if two axes no longer suffice.
static bool update(sort_and_update *s, const broadphase_job *job, const worker *self) {
    thread_part *own = &s->parts[self->thread];
    own->added.count = own->removed.count = 0;
    own->left_plane = s->dimensions == 2 && !are_level(job->boxes, team_share(self, job->count, 1));
    for (int axis = self->thread; axis < s->dimensions; axis += self->threads) {
        sort_again(s, axis, job, own);
    }
    team_barrier(self);
    for (int t = 0; t < self->threads; t++) {
        if (s->parts[t].left_plane) {
            return false;
        }
    }
    for (int t = 0; self->thread == 0 && t < self->threads; t++) {
        apply_changes(&s->list, &s->parts[t]);
    }
    return true;
}

static void find_pairs(void *state, const broadphase_job *job, const worker *self) {
    sort_and_update *s = state;
    if (!job->continued || !update(s, job, self)) {
        start_cold(s, job, self);
    }
    team_barrier(self);
    range share = team_share(self, s->list.pairs.count, MOST_LANES);
    int count = share.end - share.begin;
    if (count > 0) {
        RESERVE(job->found->items, job->found->capacity, count);
        memcpy(job->found->items, s->list.pairs.items + share.begin,
               (size_t)count * sizeof(box_pair));
        job->found->count = count;
    }
}

static void destroy(void *state) {
    sort_and_update *s = state;
    for (int t = 0; t < s->threads; t++) {
        free(s->parts[t].added.items);
        free(s->parts[t].removed.items);
    }
    for (int axis = 0; axis < 3; axis++) {
        free(s->axes[axis].ends);
    }
    broadphase_multilevel_grid.destroy(s->cold_start);
    free(s->list.pairs.items);
    free(s->list.next);
    free(s->list.first);
    free(s->parts);
    free(s);
}

const broadphase_variant broadphase_sort_and_update = {
    .info = {.name = "sort-and-update",
             .description = "Adds and removes pairs only where sorting exchanges two boxes' ends",
             .counts = {[TESTS] = "tests", [SWAPS] = "swaps"}},
    .create = create,
    .find_pairs = find_pairs,
    .destroy = destroy,
};
