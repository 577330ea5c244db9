// Runs every exact overlap variant for polyhedra on a set of bodies, frame after frame.
#pragma once

#include "kernels/core/random.h"
#include "tests/kernels/contestants.h"

// What a variant says of one pair. All zero if it does not touch.
typedef struct {
    int reports;
    contact contact;
} outcome;

typedef struct {
    contestant *contestants;
    body_set bodies; // each has a shape of its own
    int pose_capacity, shape_capacity;
    pair_list pairs;
    random_source random;
    bool with_moments; // for the streams; `trial_check` then compares G too
    const contestant *running;
    outcome *outcomes;
    contact_stream streams[MOST_THREADS];
    int64_t counts[MOST_THREADS][MOST_COUNTS];
} overlap_trial;

// cmocka's setup and teardown.
int overlap_trial_create(void **state);
int overlap_trial_destroy(void **state);
#define TRIAL(test)                                                                                \
    cmocka_unit_test_setup_teardown(test, overlap_trial_create, overlap_trial_destroy)

// Leaves out the contestants that a test has no use for.
void trial_dismiss(overlap_trial *t, bool (*is_needless)(const contestant *));

// Starts a new set of bodies, but keeps the variants' states.
void trial_clear(overlap_trial *t);

// These return the body's number. A point v lies at position + rotate(turn, v). Add the fixed
// bodies last.
int trial_add_hull(overlap_trial *t, const vec3 *points, int count, vec3 position, quat turn,
                   bool fixed);
int trial_add_cuboid(overlap_trial *t, vec3 sides, vec3 position, quat turn, bool fixed);
int trial_add_plane(overlap_trial *t, vec3 normal, vec3 position);

// Random points on an ellipsoid, so that each is a vertex of their hull.
void trial_random_points(overlap_trial *t, vec3 semi_axes, vec3 *points, int count);

// The next version of the pair list. Unless `renumbered`, it says where each pair came from.
void trial_set_pairs(overlap_trial *t, const body_pair *pairs, int count, bool renumbered);

// Moves b along `direction` from a's centre, until it is `depth` short of losing touch.
void trial_bring_into_touch(overlap_trial *t, int a, int b, vec3 direction, double depth);

// One outcome for each pair, valid until the next run. The work is left in `counts`.
const outcome *trial_run(overlap_trial *t, const contestant *c);

// The first contestant of this name.
const contestant *trial_contestant(const overlap_trial *t, const char *name);

// Demands these outcomes of every variant: volumes to a relative 1e-9, points to 1e-9 of the
// smaller body, and area vectors to 1e-7, each give or take what rounding the vertices can change.
void trial_check(overlap_trial *t, const outcome *expected, const char *what);
