// Runs every broadphase on a set of boxes, frame after frame, and compares the pairs.
#pragma once

#include "kernels/core/random.h"
#include "tests/kernels/contestants.h"

typedef struct {
    contestant *contestants;
    box *boxes;
    int count, moving, capacity;
    bool continued;
    box_pair_list expected; // with i < j, in order
    random_source random;
    const contestant *running;
    box_pair_list found[MOST_THREADS];
    int64_t counts[MOST_THREADS][MOST_COUNTS];
} box_trial;

// cmocka's setup and teardown.
int box_trial_create(void **state);
int box_trial_destroy(void **state);

// Starts a new set of boxes, but keeps the variants' states. Add the fixed boxes last.
void box_trial_clear(box_trial *t);
void box_trial_add(box_trial *t, vec3 centre, vec3 sides, bool fixed);

// Sets `expected` with a plain double loop.
void box_trial_expect_all_pairs(box_trial *t);

// Demands `expected` of one variant, and leaves its work in `counts`.
void box_trial_check_one(box_trial *t, const contestant *c, const char *what);

// Demands of every variant the pairs of the double loop. The next frame continues this one.
void box_trial_check(box_trial *t, const char *what);
