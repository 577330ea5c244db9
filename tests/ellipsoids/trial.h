// One pair of bodies, put before one variant.
#pragma once

#include "kernels/overlap/overlap.h"
#include "tests/ellipsoids/oracle.h"

typedef struct {
    double depth; // 0 if they are apart
    vec3 point, normal;
    double radius;
    int64_t counts[MOST_COUNTS];
} outcome;

// Its state lasts from one meeting to the next, as from step to step.
typedef struct {
    const overlap_variant *variant;
    void *state;
    int64_t version;
} trial;

trial trial_of(const char *variant, shape_kind kind);
void trial_free(trial *t);

// The variant remembers the last pair, however unlike this one it was. A b without semi-axes is the
// plane through its origin whose normal is its z axis.
outcome trial_meet(trial *t, const solid *a, const solid *b);

// From nothing.
outcome meet_once(const char *variant, shape_kind kind, const solid *a, const solid *b);
