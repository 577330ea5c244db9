// Bullet's two broadphases, for C. They work in single precision, which halves their boxes. No
// pair is lost by that: rounding keeps the order of two numbers, or makes them equal.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct bullet_broadphase bullet_broadphase;

typedef struct {
    const double *ends; // six for each box: the low corner, then the high one
    int count;          // at least 1
    int moving;         // boxes from here on never pair with each other
} bullet_boxes;

typedef struct {
    double margin;     // round each leaf, as a fraction of a moving box's mean width
    double prediction; // ahead of each leaf, as a fraction of its half width
    int cleanup;       // the percentage of the pairs that are checked for staleness at each step
    bool deferred;     // one tree-against-tree pass a step, not one search for each changed leaf
} bullet_tree_settings;

bullet_broadphase *bullet_tree_create(bullet_boxes boxes, bullet_tree_settings settings);
bullet_broadphase *bullet_sweep_create(bullet_boxes boxes);

// Moves the same boxes to new places.
void bullet_broadphase_move(bullet_broadphase *broadphase, const double *ends);

int bullet_broadphase_pair_count(bullet_broadphase *broadphase);

// Writes two box numbers for each pair. Pairs that are near, but apart, may be among them.
void bullet_broadphase_copy_pairs(bullet_broadphase *broadphase, int32_t *pairs);

void bullet_broadphase_destroy(bullet_broadphase *broadphase);

#ifdef __cplusplus
}
#endif
