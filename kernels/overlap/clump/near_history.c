#include "kernels/overlap/clump/near_history.h"

#include <stdlib.h>
#include <string.h>

static void make_room(near_history *history, int count, size_t rows) {
    if (count >= history->capacity) {
        near_history_free(history);
        history->capacity = count + count / 8 + 1;
        history->rows = allocate((size_t)history->capacity * rows, sizeof(spring));
        history->touched = allocate((size_t)history->capacity, sizeof(uint32_t));
        history->sites = allocate((size_t)history->capacity, sizeof(int32_t));
    }
}

void near_history_read(near_history *history, const near_spheres *near,
                       const placed_spheres *placed, const load_job *out) {
    const force_job *force = out->force;
    const ptrdiff_t rows = force->law.history.rows;
    const uint32_t last = force->now - 1;
    make_room(history, near->count, (size_t)rows);
    for (int i = 0; i < near->count; i++) {
        int place = near->spheres[i].place;
        history->sites[i] = near_spheres_site(near, placed, i);
        history->touched[i] = 0;
        if (force->touched[place] != last) {
            continue;
        }
        pair_history old = history_of_pair(out->pools, force->springs + place * rows, last);
        for (const spring *one = old.rows; one < old.rows + old.count * rows; one += rows) {
            if (unswapped_site(one->site) == history->sites[i]) {
                memcpy(history->rows + i * rows, one, (size_t)rows * sizeof *one);
                history->touched[i] = last;
            }
        }
    }
}

void near_history_begin_step(near_history *history, const load_job *out) {
    history->pools = out->pools;
    history->stamp = out->force->now;
    history->kept = out->kept != NULL;
    history->unwritten = true;
    if (history->kept && !history->loads) {
        history->loads = allocate((size_t)history->capacity, sizeof(pair_load));
        history->parts = allocate((size_t)history->capacity, sizeof(int32_t));
    }
}

void near_history_write(near_history *history, const near_spheres *near, const force_job *force,
                        int thread) {
    const ptrdiff_t rows = force->law.history.rows;
    if (!history->unwritten) {
        return;
    }
    history->unwritten = false;
    int touching = 0;
    for (int i = 0; i < near->count; i++) {
        touching += history->touched[i] == history->stamp;
    }
    history_pool *pool = history_pool_open(history->pools, thread, history->stamp, touching);
    for (int i = 0, last_place = -1; i < near->count; i++) {
        if (history->touched[i] != history->stamp) {
            continue;
        }
        int place = near->spheres[i].place;
        spring *of_pair = force->springs + place * rows;
        if (place != last_place) {
            *of_pair = (spring){.elsewhere = {thread, pool->count, 0}, .site = SITE_ELSEWHERE};
            force->touched[place] = history->stamp;
            last_place = place;
        }
        of_pair->elsewhere.count++;
        int at = pool->count++;
        memcpy(pool->rows + at * rows, history->rows + i * rows, (size_t)rows * sizeof(spring));
        pool->rows[at * rows].site = history->sites[i];
        if (history->kept) {
            pool->loads[at] = history->loads[i];
            pool->parts[at] = history->parts[i];
        }
    }
}

void near_history_free(near_history *history) {
    free(history->rows);
    free(history->touched);
    free(history->sites);
    free(history->loads);
    free(history->parts);
    *history = (near_history){0};
}
