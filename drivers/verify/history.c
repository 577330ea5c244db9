#include "drivers/verify/history.h"

#include <stdlib.h>
#include <string.h>

void history_both_ways(history_list *list) {
    int count = list->count;
    history_reserve(list, count);
    for (int i = 0; i < count; i++) {
        history_swap_bodies(list->layout, history_add(list, history_at(list, i)));
    }
    history_sort(list);
}

// The first record of a and b, or of a later pair.
static int first_record(const history_list *sorted, int32_t a, int32_t b) {
    range open = {0, sorted->count};
    while (open.begin < open.end) {
        int middle = open.begin + (open.end - open.begin) / 2;
        const history_record *record = history_at(sorted, middle);
        bool earlier = record->a < a || (record->a == a && record->b < b);
        open = earlier ? (range){middle + 1, open.end} : (range){open.begin, middle};
    }
    return open.begin;
}

static listed_history listed_of(const force_job *job) {
    return (listed_history){job->pairs->pairs, job->pairs->count, job->springs, job->touched,
                            job->law.history};
}

// Images lie a period apart, which is two radii or more, and no body moves that far in a step.
static bool is_same_image(const force_job *job, body_pair pair, vec3 offset_before) {
    const pose *poses = job->bodies->poses;
    vec3 change = vec3_sub(pair_offset(job->pairs, poses, pair), offset_before);
    return !job->pairs->periodic || poses[pair.b].radius == 0 ||
           vec3_length(change) < poses[pair.a].radius;
}

void own_job_fill(own_force_job *own, const force_job *like, const int32_t *ids,
                  const history_list *before, int threads) {
    size_t count = (size_t)like->pairs->count;
    size_t rows = (size_t)like->law.history.rows;
    force_job job = *like;
    if (like->pairs->count >= own->capacity) {
        own_job_free(own);
        own->capacity = like->pairs->count + like->pairs->count / 8 + 1;
        own->job.springs = allocate((size_t)own->capacity * rows, sizeof(spring));
        own->job.touched = allocate((size_t)own->capacity, sizeof(uint32_t));
        own->job.pair_loads = allocate((size_t)own->capacity, sizeof(pair_load));
        own->pools = history_pools_create(threads, (int)rows);
    }
    job.springs = memset(own->job.springs, 0, count * rows * sizeof(spring));
    job.touched = memset(own->job.touched, 0, count * sizeof(uint32_t));
    job.pair_loads = own->job.pair_loads;
    job.energy = NULL;
    job.frequency_limit = INFINITY;
    own->job = job;
    history_pools_clear(&own->pools, job.now - 1);
    history_pools_clear(&own->pools, job.now);

    listed_history listed = listed_of(&job);
    for (int p = 0; p < job.pairs->count; p++) {
        body_pair pair = job.pairs->pairs[p];
        for (int i = first_record(before, ids[pair.a], ids[pair.b]); i < before->count; i++) {
            const history_record *record = history_at(before, i);
            if (record->a != ids[pair.a] || record->b != ids[pair.b]) {
                break;
            }
            if (is_same_image(&job, pair, history_offset(before->layout, record))) {
                history_import(&listed, p, &own->pools, record, job.now - 1);
            }
        }
    }
}

history_list own_job_history(const own_force_job *own, const int32_t *ids) {
    listed_history listed = listed_of(&own->job);
    history_list by_index = history_export(&listed, &own->pools, own->job.now);
    history_list lasting = history_by_ids(&by_index, own->job.pairs, own->job.bodies->poses, ids);
    history_free(&by_index);
    history_both_ways(&lasting);
    return lasting;
}

void own_job_free(own_force_job *own) {
    free(own->job.springs);
    free(own->job.touched);
    free(own->job.pair_loads);
    history_pools_free(&own->pools);
    *own = (own_force_job){0};
}

int own_job_run_plain(own_force_job *own, const contact_stream *found, int streams) {
    multi_point_scratch scratch = {0};
    force_loop loop = {.job = &own->job, .plain = true, .pools = &own->pools, .scratch = &scratch};
    int touching = 0;
    for (int t = 0; t < streams; t++) {
        touching += force_loop_run(&loop, &found[t]);
    }
    multi_point_scratch_free(&scratch);
    return touching;
}
