// Which parts of the bodies each stretch of the pair list acts on. With it a thread finds its own
// pairs without reading all the others, which would take as long on many threads as on one.
#pragma once

#include "kernels/summation/add_load.h"

enum { BODY_PARTS = 64, FEWEST_THREADS_TO_SHARE = 3 };

// Shared by the threads. It starts as {0}; free `parts`.
typedef struct {
    uint64_t *parts; // for each stretch, a bit for each part
    int capacity;
} stretch_owners;

// A thread's own view of it.
typedef struct {
    const uint64_t *parts; // NULL if it has to read every stretch
    uint64_t own;
} own_stretches;

static inline int part_of_body(int body, uint64_t scale) {
    return (int)((uint64_t)body * scale >> 40);
}

// Every thread calls this when the list has changed.
static inline own_stretches find_own_stretches(stretch_owners *owners, const summation_job *job,
                                               const worker *self) {
    if (self->threads < FEWEST_THREADS_TO_SHARE || job->moving == 0) {
        return (own_stretches){0};
    }
    const pair_list *list = job->pairs;
    const int stretches = (list->count + STRETCH - 1) / STRETCH;
    const uint64_t scale = ((uint64_t)BODY_PARTS << 40) / (uint64_t)job->moving;
    team_barrier(self);
    if (self->thread == 0) {
        RESERVE(owners->parts, owners->capacity, stretches);
    }
    team_barrier(self);
    range share = team_share(self, stretches, 1);
    for (int s = share.begin; s < share.end; s++) {
        uint64_t parts = 0;
        for (int p = s * STRETCH; p < (s + 1) * STRETCH && p < list->count; p++) {
            body_pair pair = list->pairs[p];
            parts |= 1ULL << part_of_body(pair.a, scale) |
                     1ULL << part_of_body(pair.b < job->moving ? pair.b : pair.a, scale);
        }
        owners->parts[s] = parts;
    }
    team_barrier(self);
    own_stretches view = {owners->parts, 0};
    range bodies = own_bodies(self, job->moving);
    if (bodies.begin < bodies.end) {
        view.own = ~0ULL << part_of_body(bodies.begin, scale) &
                   ~0ULL >> (BODY_PARTS - 1 - part_of_body(bodies.end - 1, scale));
    }
    return view;
}

// Whether the stretch with this pair may act on the thread's bodies.
static inline bool may_own(own_stretches view, int place) {
    return !view.parts || (view.parts[place / STRETCH] & view.own) != 0;
}
