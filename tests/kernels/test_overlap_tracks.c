// The contacts that are hardest to track: flush faces, tiny overlaps and hulls of many vertices. In
// every frame `tracked` must agree with clipping, and its counts must show that it kept its tracks.
#include "tests/kernels/overlap_trial.h"

#include <stdlib.h>
#include <string.h>

enum { TRACKED, SLEEPING, RECOMPUTED, FALLBACKS };

// What `tracked` did, summed over the frames.
typedef struct {
    int64_t contacts, recomputed, fallbacks;
} tally;

static bool is_needless(const contestant *c) {
    return c->threads > 1 || c->choice.name ||
           (strcmp(c->info->name, "tracked") != 0 && strcmp(c->info->name, "clipping") != 0);
}

// Of the pair (0, 1).
static void check_frame(overlap_trial *t, const char *what, tally *sum) {
    outcome expected = *trial_run(t, trial_contestant(t, "clipping"));
    sum->contacts += expected.reports;
    trial_run(t, trial_contestant(t, "tracked"));
    sum->recomputed += t->counts[0][RECOMPUTED];
    sum->fallbacks += t->counts[0][FALLBACKS];
    trial_check(t, &expected, what);
}

static void begin(overlap_trial *t) {
    trial_set_pairs(t, &(body_pair){0, 1, 0}, 1, true);
}

static void move(overlap_trial *t, int body, vec3 way, vec3 turn) {
    pose *p = &t->bodies.poses[body];
    p->position = vec3_add(p->position, way);
    p->orientation = quat_normalised(quat_multiply(quat_from_turn(turn), p->orientation));
}

// A brick on another moves only so that their sides stay flush, in any axes and either way round.
static void flush_bricks_keep_their_tracks(void **state) {
    static const struct {
        const char *name;
        vec3 upper, at, pace, turn;
    } cases[] = {
        {"running bond", {2, 1, 1}, {1, 0, 0.99}, {1e-4, 0, 1e-5}, {0, 2e-4, 0}},
        {"stack bond", {2, 1, 1}, {0, 0, 0.99}, {0, 0, -1e-4}, {0, 0, 0}},
        {"one side", {1, 0.5, 1}, {0.2, 0.25, 0.99}, {1e-3, 0, 1e-5}, {0, -1e-4, 0}},
        {"a corner", {1, 0.5, 1}, {0.5, 0.25, 0.99}, {0, 0, 1e-4}, {0, 0, 0}},
        {"a larger brick", {4, 1, 1}, {0.3, 0, 0.99}, {1e-3, 0, 0}, {0, 1e-4, 0}},
    };
    enum { FRAMES = 60 };
    overlap_trial *t = *state;
    trial_dismiss(t, is_needless);
    for (size_t k = 0; k < 4 * sizeof cases / sizeof *cases; k++) {
        t->with_moments = k % 2 == 1;
        quat axes = k % 4 < 2 ? QUAT_IDENTITY : random_rotation(&t->random);
        trial_clear(t);
        trial_add_cuboid(t, (vec3){2, 1, 1}, (vec3){0, 0, 0}, axes, false);
        trial_add_cuboid(t, cases[k / 4].upper, quat_rotate(axes, cases[k / 4].at), axes, false);
        begin(t);
        tally sum = {0};
        for (int frame = 0; frame < FRAMES; frame++) {
            check_frame(t, cases[k / 4].name, &sum);
            move(t, 1, quat_rotate(axes, cases[k / 4].pace), quat_rotate(axes, cases[k / 4].turn));
        }
        assert_int_equal(sum.contacts, FRAMES);
        assert_in_range(sum.recomputed, 1, FRAMES / 6);
        assert_int_equal(sum.fallbacks, 0);
    }
}

// The shared sides leave the normal upright, until they part and tilt it by the depth over the
// width.
static void faces_cease_to_be_flush(void **state) {
    overlap_trial *t = *state;
    trial_dismiss(t, is_needless);
    trial_add_cuboid(t, (vec3){1, 1, 1}, (vec3){0, 0, 0}, QUAT_IDENTITY, false);
    trial_add_cuboid(t, (vec3){1, 1, 1}, (vec3){0.5, 0, 0.99}, QUAT_IDENTITY, false);
    begin(t);
    tally sum = {0};
    for (int frame = 0; frame < 40; frame++) {
        double shift = ldexp(1e-16, frame);
        t->bodies.poses[1].position.y = shift;
        check_frame(t, "parting sides", &sum);
        vec3 normal = trial_run(t, trial_contestant(t, "tracked"))->contact.normal;
        if (shift < 5e-11 || shift > 2e-10) {
            assert_true(fabs(normal.y / normal.z - (shift < 1e-10 ? 0 : 0.01)) < 1e-6);
        }
    }
}

static void add_two_grains(overlap_trial *t, int vertices, vec3 semi_axes, double depth) {
    vec3 *points = malloc((size_t)vertices * sizeof *points);
    trial_clear(t);
    for (int i = 0; i < 2; i++) {
        trial_random_points(t, semi_axes, points, vertices);
        trial_add_hull(t, points, vertices, (vec3){0, 0, 0}, random_rotation(&t->random), false);
    }
    free(points);
    trial_bring_into_touch(t, 0, 1, random_vec3(&t->random, 1), depth);
    begin(t);
}

// As between grains of rock: the contact slides many times its depth.
static void tiny_overlaps_keep_their_tracks(void **state) {
    overlap_trial *t = *state;
    trial_dismiss(t, is_needless);
    tally sum = {0};
    for (int k = 0; k < 30; k++) {
        add_two_grains(t, 12, (vec3){1, 0.8, 0.7}, 1e-6);
        vec3 normal = trial_run(t, trial_contestant(t, "clipping"))->contact.normal;
        vec3 way = vec3_cross(normal, random_vec3(&t->random, 1e-4));
        for (int frame = 0; frame < 40; frame++) {
            check_frame(t, "tiny overlaps", &sum);
            move(t, 1, way, (vec3){0, 0, 0});
        }
    }
    assert_true(sum.contacts > 1000 && sum.recomputed < sum.contacts / 20);
}

// They begin with no axis, and long ones are far from touching along their line of centres.
static void large_hulls_need_no_clipping(void **state) {
    overlap_trial *t = *state;
    trial_dismiss(t, is_needless);
    t->with_moments = true;
    tally sum = {0};
    for (int k = 0; k < 6; k++) {
        add_two_grains(t, k < 4 ? 100 : 1200, (vec3){1, k % 2 ? 0.3 : 1, k % 2 ? 0.2 : 1}, 5e-3);
        vec3 turn = random_vec3(&t->random, 2e-4);
        for (int frame = 0; frame < (k < 4 ? 30 : 3); frame++) {
            check_frame(t, "large hulls", &sum);
            move(t, 1, (vec3){0, 0, 0}, turn);
        }
    }
    assert_true(sum.contacts > 100);
    assert_int_equal(sum.fallbacks, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        TRIAL(flush_bricks_keep_their_tracks), TRIAL(faces_cease_to_be_flush),
        TRIAL(tiny_overlaps_keep_their_tracks), TRIAL(large_hulls_need_no_clipping)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
