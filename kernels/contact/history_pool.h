// The history of the pairs in a list. A pair with one contact keeps it in its own rows.
//
// A multi-point pair, such as one with a mesh, has a history for each contact. Those are in pools,
// which are written anew in each step. The pair's own first row holds only where they are, so
// whatever carries that through a change of the pair list carries them too.
#pragma once

#include "kernels/contact/history.h"
#include "kernels/contact/stream.h"
#include "kernels/summation/summation.h"

// The contacts of multi-point pairs that one thread found in one step.
typedef struct {
    alignas(CACHE_LINE) spring *rows;
    pair_load *loads;
    int32_t *parts; // which of its pair's contacts in the stream each one is
    int count, capacity;
    uint32_t stamp;
} history_pool;

typedef struct {
    history_pool of_stamp[2]; // even and odd
} thread_pools;

typedef struct history_pools {
    thread_pools *of_thread; // NULL if no pair can be multi-point
    int threads;
    int rows; // of each contact
} history_pools;

history_pools history_pools_create(int threads, int rows);
void history_pools_free(history_pools *pools);

// A thread's pool of this step, with room for so many more contacts.
history_pool *history_pool_open(history_pools *pools, int thread, uint32_t stamp, int more);

// Forgets the contacts of that step.
void history_pools_clear(history_pools *pools, uint32_t stamp);

// The contacts of a pair that touched at `stamp`, which is the last step's.
typedef struct {
    int count;
    const spring *rows;
    const pair_load *loads; // NULL for a pair with one contact, whose load is the pair's
    const int32_t *parts;   // likewise
} pair_history;

static inline int contacts_of_pair(const spring *of_pair) {
    return of_pair->site == SITE_ELSEWHERE ? of_pair->elsewhere.count : 1;
}

static inline pair_history history_of_pair(const history_pools *pools, const spring *of_pair,
                                           uint32_t stamp) {
    if (of_pair->site != SITE_ELSEWHERE) {
        return (pair_history){.count = 1, .rows = of_pair};
    }
    const history_pool *pool = &pools->of_thread[of_pair->elsewhere.thread].of_stamp[stamp & 1];
    size_t first = (size_t)of_pair->elsewhere.first;
    return (pair_history){of_pair->elsewhere.count, pool->rows + first * (size_t)pools->rows,
                          pool->loads + first, pool->parts + first};
}

// The arrays that hold a list's history. Pair p has the rows from p * layout.rows on, which count
// only if touched[p] is the stamp of the last step.
typedef struct {
    const body_pair *pairs;
    int count;
    spring *rows;
    uint32_t *touched;
    history_layout layout;
} listed_history;

// The records of the pairs that touched at `stamp`.
history_list history_export(const listed_history *from, const history_pools *pools, uint32_t stamp);

// Gives pair p one more contact, as of `stamp`. The calls for one pair follow each other, and its
// rows are zero before the first.
void history_import(const listed_history *into, int p, history_pools *pools,
                    const history_record *record, uint32_t stamp);

// Periodic images are told apart by their periods only until a body is wrapped into the box. The
// offset from a to b does not change then, so records that are to outlast a wrap have it in one
// more row, and name their bodies by numbers that do not change either.
static inline history_layout with_offsets(history_layout layout) {
    return (history_layout){layout.rows + 1, layout.even};
}

static inline vec3 history_offset(history_layout layout, const history_record *record) {
    const double *last = record->values + 3 * (ptrdiff_t)(layout.rows - 1);
    return (vec3){last[0], last[1], last[2]};
}

// Appends such a record to a list whose layout is `with_offsets`.
history_record *history_add_with_offset(history_list *list, const history_record *record, int32_t a,
                                        int32_t b, vec3 offset);

// The same of all records of a pair list, for which `ids` has the numbers. The caller frees it.
history_list history_by_ids(const history_list *listed, const pair_list *list, const pose *poses,
                            const int32_t *ids);
