#include "kernels/contact/history_pool.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

history_pools history_pools_create(int threads, int rows) {
    return (history_pools){allocate((size_t)threads, sizeof(thread_pools)), threads, rows};
}

void history_pools_free(history_pools *pools) {
    for (int k = 0; k < 2 * pools->threads; k++) {
        history_pool *pool = &pools->of_thread[k / 2].of_stamp[k % 2];
        free(pool->rows);
        free(pool->loads);
        free(pool->parts);
    }
    free(pools->of_thread);
    *pools = (history_pools){0};
}

history_pool *history_pool_open(history_pools *pools, int thread, uint32_t stamp, int more) {
    assert(thread < pools->threads);
    history_pool *pool = &pools->of_thread[thread].of_stamp[stamp & 1];
    pool->count = pool->stamp == stamp ? pool->count : 0;
    pool->stamp = stamp;
    int needed = pool->count + more;
    if (needed >= pool->capacity) {
        int capacity = pool->capacity;
        pool->rows = enlarge(pool->rows, &capacity, needed, (size_t)pools->rows * sizeof(spring));
        capacity = pool->capacity;
        pool->loads = enlarge(pool->loads, &capacity, needed, sizeof *pool->loads);
        pool->parts = enlarge(pool->parts, &pool->capacity, needed, sizeof *pool->parts);
    }
    return pool;
}

void history_pools_clear(history_pools *pools, uint32_t stamp) {
    for (int t = 0; t < pools->threads; t++) {
        pools->of_thread[t].of_stamp[stamp & 1].count = 0;
    }
}

history_list history_export(const listed_history *from, const history_pools *pools,
                            uint32_t stamp) {
    const ptrdiff_t rows = from->layout.rows;
    history_list list = {.layout = from->layout};
    history_reserve(&list, from->count);
    for (int p = 0; p < from->count; p++) {
        if (from->touched[p] != stamp) {
            continue;
        }
        body_pair pair = from->pairs[p];
        pair_history own = history_of_pair(pools, from->rows + p * rows, stamp);
        for (int k = 0; k < own.count; k++) {
            history_record *record = history_add(&list, NULL);
            *record = (history_record){.a = pair.a, .b = pair.b, .site = own.rows[k * rows].site};
            for (int axis = 0; axis < 3; axis++) {
                record->periods[axis] = image_periods(pair.image, axis);
            }
            history_from_rows(record->values, own.rows + k * rows, from->layout.rows);
        }
    }
    return list;
}

void history_import(const listed_history *into, int p, history_pools *pools,
                    const history_record *record, uint32_t stamp) {
    const ptrdiff_t rows = into->layout.rows;
    spring *of_pair = into->rows + p * rows;
    into->touched[p] = stamp;
    if (record->site == 0) {
        history_into_rows(of_pair, into->layout.rows, record->values);
        return;
    }
    history_pool *pool = history_pool_open(pools, 0, stamp, 1);
    if (of_pair->site != SITE_ELSEWHERE) {
        *of_pair = (spring){.elsewhere = {0, pool->count, 0}, .site = SITE_ELSEWHERE};
    }
    pool->parts[pool->count] = of_pair->elsewhere.count++;
    spring *own = pool->rows + pool->count++ * rows;
    history_into_rows(own, into->layout.rows, record->values);
    own->site = record->site;
}

history_record *history_add_with_offset(history_list *list, const history_record *record, int32_t a,
                                        int32_t b, vec3 offset) {
    history_record *added = history_add(list, NULL);
    *added = (history_record){.a = a, .b = b, .site = record->site};
    size_t size = (size_t)(list->layout.rows - 1) * sizeof(vec3);
    memcpy(mempcpy(added->values, record->values, size), &offset, sizeof offset);
    return added;
}

history_list history_by_ids(const history_list *listed, const pair_list *list, const pose *poses,
                            const int32_t *ids) {
    history_list lasting = {.layout = with_offsets(listed->layout)};
    history_reserve(&lasting, listed->count);
    for (int i = 0; i < listed->count; i++) {
        const history_record *record = history_at(listed, i);
        body_pair pair = {record->a, record->b, image_of(record->periods)};
        history_add_with_offset(&lasting, record, ids[pair.a], ids[pair.b],
                                pair_offset(list, poses, pair));
    }
    return lasting;
}
