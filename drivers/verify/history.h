// A force job of the driver's own, whose history comes from records and not from a pair table. So
// the check of a step does not rest on the table having carried the history over rightly.
#pragma once

#include "kernels/law/force_loop.h"

// It starts as {0}.
typedef struct {
    force_job job;
    history_pools pools;
    int capacity;
} own_force_job;

// Takes the bodies, pairs, materials and times of `like`, and gives each pair its history from
// `before`. That is by the `ids`, `with_offsets`, and has been through `history_both_ways`.
void own_job_fill(own_force_job *own, const force_job *like, const int32_t *ids,
                  const history_list *before, int threads);

// The history that the law has left, in the form of `before`. The caller frees it.
history_list own_job_history(const own_force_job *own, const int32_t *ids);

void own_job_free(own_force_job *own);

// Adds each record as seen from b, and sorts them.
void history_both_ways(history_list *list);

// The plain form, on all the streams. Returns how many contacts touch.
int own_job_run_plain(own_force_job *own, const contact_stream *found, int streams);
