// One family's side of a replay: it records what its stage was given in a simulation, and gives
// that to the variant again. The loops and the clocks are in replay.c, once for all families.
#pragma once

#include "drivers/verify/verify.h"

typedef struct {
    void *(*create)(const scene *s, const recipe *r);
    // Keeps the stage's input of the step that the simulation has just taken, as the next frame.
    void (*capture)(void *stage, const simulation *sim);
    // Makes the variant forget everything.
    void (*restart)(void *stage);
    // Not timed: puts a frame where the stage before would have left it. Every thread calls it.
    void (*load)(void *stage, int frame, const worker *self);
    void (*run)(void *stage, int frame, const worker *self, int64_t *counts);
    bool (*verify)(void *stage, int frame, verdict *v);
    void (*destroy)(void *stage);
} stage_kind;

extern const stage_kind broadphase_stage, overlap_stage, summation_stage, integrator_stage,
    law_stage;

// Memory that lasts as long as a recording.
typedef struct {
    void **blocks;
    int count, capacity;
} archive;

// A padded copy.
void *archive_copy(archive *a, const void *from, int count, size_t size);
void archive_free(archive *a);

// The simulation's pair list, with what belongs to the numbering of its bodies.
typedef struct {
    pair_list list;
    const shape **shapes;
    const int32_t *ids;
} archived_pairs;

// `last` is the copy of the step before, or NULL. It is returned again if nothing has changed.
const archived_pairs *archive_pairs(archive *a, const simulation *sim, const archived_pairs *last);

// Copies this thread's share of an array.
void load_share(void *to, const void *from, int count, size_t size, const worker *self);
