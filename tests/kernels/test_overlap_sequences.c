// For the variants that remember: grains drift in and out of touch, jump, and change their pair
// list, and on every frame each variant must agree with clipping.
#include "tests/kernels/overlap_trial.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { GRAINS = 14, BODIES = GRAINS + 2, MOST_PAIRS = 2 * BODIES * BODIES, MOST_VERTICES = 48 };

typedef struct {
    const char *name;
    vec3 semi_axes;
    double depth;       // at which a grain is put against another
    double speed, spin; // the most for each frame
    range vertices;     // empty for cuboids, which start aligned
    int frames;
    bool hops; // by whole steps of `speed` along the axes, so that faces stay in one plane
} sequence;

typedef struct {
    overlap_trial *trial;
    const sequence *kind;
    vec3 velocity[BODIES], spin[BODIES];
} grain_chain;

static vec3 rounded_to(double step, vec3 v) {
    return vec3_scale(step, (vec3){round(v.x / step), round(v.y / step), round(v.z / step)});
}

static void put_against(grain_chain *chain, int grain, int other) {
    overlap_trial *t = chain->trial;
    const sequence *kind = chain->kind;
    pose *poses = t->bodies.poses;
    vec3 direction = random_vec3(&t->random, 1);
    if (kind->vertices.end == 0) {
        vec3 cell = rounded_to(1, vec3_scale(1.2, direction));
        vec3 pitch = vec3_add_scaled(vec3_scale(2, kind->semi_axes), -kind->depth, (vec3){1, 1, 1});
        poses[grain].position = vec3_add(poses[other].position, vec3_times(cell, pitch));
    } else {
        trial_bring_into_touch(t, other, grain, direction, kind->depth);
    }
    chain->velocity[grain] = random_vec3(&t->random, kind->speed);
    chain->spin[grain] = random_vec3(&t->random, kind->spin);
}

// Each grain touches the one before. A turning wall and a plane cut through the heap.
static void build(grain_chain *chain) {
    overlap_trial *t = chain->trial;
    const sequence *kind = chain->kind;
    const vec3 origin = {0, 0, 0};
    trial_clear(t);
    for (int i = 0; i < GRAINS; i++) {
        if (kind->vertices.end == 0) {
            trial_add_cuboid(t, vec3_scale(2, kind->semi_axes), origin, QUAT_IDENTITY, false);
        } else {
            vec3 points[MOST_VERTICES];
            int count = (int)random_between(&t->random, kind->vertices.begin, kind->vertices.end);
            trial_random_points(t, kind->semi_axes, points, count);
            trial_add_hull(t, points, count, origin, random_rotation(&t->random), false);
        }
        if (i > 0) {
            put_against(chain, i, i - 1);
        }
    }
    double size = kind->semi_axes.x;
    int wall = trial_add_cuboid(t, vec3_scale(size, (vec3){2, 30, 30}),
                                (vec3){2 * size - kind->depth, 0, 0}, QUAT_IDENTITY, true);
    chain->spin[wall] = random_vec3(&t->random, 0.1 * kind->spin);
    trial_add_plane(t, (vec3){0, 0, 1}, (vec3){0, 0, kind->depth - kind->semi_axes.z});
    t->pairs.periodic = true;
    t->pairs.shifts[1].by = (vec3){0, 3 * size, 0};
}

static void drift(grain_chain *chain, double pace) {
    overlap_trial *t = chain->trial;
    for (int i = 0; i < BODIES; i++) {
        pose *p = &t->bodies.poses[i];
        vec3 step = chain->velocity[i];
        if (chain->kind->hops && i < GRAINS) {
            step =
                rounded_to(chain->kind->speed, random_vec3(&t->random, 0.6 * chain->kind->speed));
        }
        p->position = vec3_add_scaled(p->position, pace, step);
        if (chain->kind->spin > 0) {
            quat turn = quat_from_turn(vec3_scale(pace, chain->spin[i]));
            p->orientation = quat_normalised(quat_multiply(turn, p->orientation));
        }
    }
}

// The pairs whose spheres are near, less a random few, so that places change and pairs return.
static void list_pairs(overlap_trial *t, bool renumbered, bool shuffled) {
    body_pair pairs[MOST_PAIRS];
    int count = 0;
    const pose *poses = t->bodies.poses;
    for (int k = 0; k < 2 * GRAINS * BODIES; k++) {
        body_pair pair = {k / 2 / BODIES, k / 2 % BODIES, k % 2};
        double distance = vec3_length(pair_offset(&t->pairs, poses, pair));
        bool near = poses[pair.b].radius == 0 ||
                    distance < 1.05 * (poses[pair.a].radius + poses[pair.b].radius);
        if (pair.a < pair.b && (pair.image == 0 || pair.b < GRAINS) && near &&
            random_between(&t->random, 0, 1) < 0.9) {
            int place = shuffled ? (int)random_between(&t->random, 0, count + 1) : count;
            pairs[count] = pair;
            pairs[count++] = pairs[place];
            pairs[place] = pair;
        }
    }
    trial_set_pairs(t, pairs, count, renumbered);
}

static void reverse_grains(overlap_trial *t) {
    for (int i = 0, j = GRAINS - 1; i < j; i++, j--) {
        pose p = t->bodies.poses[i];
        const shape *s = t->bodies.shapes[i];
        t->bodies.poses[i] = t->bodies.poses[j];
        t->bodies.shapes[i] = t->bodies.shapes[j];
        t->bodies.poses[j] = p;
        t->bodies.shapes[j] = s;
    }
}

static void advance(grain_chain *chain, int frame) {
    overlap_trial *t = chain->trial;
    drift(chain, frame % 29 == 28 ? -25 : frame % 13 == 12 ? 0 : 1);
    if (frame % 7 == 6) {
        int grain = (int)random_between(&t->random, 0, GRAINS);
        put_against(chain, grain, (grain + 1) % GRAINS);
    }
    if (frame % 17 == 16 && !chain->kind->hops) { // a turn on the spot
        int grain = (int)random_between(&t->random, 0, GRAINS);
        t->bodies.poses[grain].orientation = random_rotation(&t->random);
    }
    if (frame % 43 == 42) {
        reverse_grains(t);
        list_pairs(t, true, false);
    } else if (frame % 11 == 10) {
        list_pairs(t, false, frame % 33 == 32);
    }
    if (frame % 55 == 54) { // a second change, so that no variant saw the version before
        list_pairs(t, false, false);
    }
}

static void play(overlap_trial *t, const sequence *kind, int frames) {
    static outcome expected[MOST_PAIRS];
    grain_chain chain = {.trial = t, .kind = kind};
    build(&chain);
    list_pairs(t, true, false);
    int touching = 0;
    for (int frame = 0; frame < frames; frame++) {
        const outcome *reference = trial_run(t, trial_contestant(t, "clipping"));
        for (int p = 0; p < t->pairs.count; p++) {
            expected[p] = reference[p];
            touching += reference[p].reports;
        }
        char what[96];
        snprintf(what, sizeof what, "%s, frame %d", kind->name, frame);
        trial_check(t, expected, what);
        advance(&chain, frame);
    }
    assert_true(touching > 5 * frames);
}

// One entry is enough for a variant that is known to remember nothing.
static bool is_needless(const contestant *c) {
    static const char *const forgetful[] = {"clipping", "brute", "bounding-sphere", "projection",
                                            "separating-plane"};
    for (size_t k = 0; k < sizeof forgetful / sizeof *forgetful; k++) {
        if (strcmp(c->info->name, forgetful[k]) == 0) {
            return c->threads > 1 || c->choice.name;
        }
    }
    return false;
}

static void sequences_agree_with_clipping(void **state) {
    static const sequence kinds[] = {
        {"calm bed", {1, 0.8, 0.7}, 0.01, 2e-4, 2e-4, {10, 16}, 90, false},
        {"lively bed", {1, 0.8, 0.7}, 0.03, 4e-3, 8e-3, {8, 14}, 90, false},
        {"deep overlaps", {1, 1, 1}, 0.7, 0.01, 0.02, {5, 10}, 45, false},
        {"sharp grains", {1, 1, 1}, 0.05, 3e-3, 5e-3, {4, 6}, 90, false},
        {"needles", {1, 0.03, 0.03}, 0.02, 1e-3, 2e-3, {6, 10}, 60, false},
        {"plates", {1, 1, 0.002}, 0.05, 2e-3, 2e-3, {6, 12}, 60, false},
        {"many faces", {1e-5, 1e-5, 1e-5}, 4e-7, 2e-8, 3e-3, {35, MOST_VERTICES}, 15, false},
        {"hopping cubes", {0.5, 0.5, 0.5}, 1.0 / 64, 1.0 / 64, 0, {0, 0}, 30, true},
        {"sliding bricks", {1, 0.5, 0.25}, 0.01, 1e-3, 0, {0, 0}, 45, false},
        {"tilting cubes", {0.5, 0.5, 0.5}, 2e-3, 1e-4, 3e-4, {0, 0}, 60, false},
    };
    trial_dismiss(*state, is_needless);
    // The variable asks for a longer search than the one round that the test suite has time for.
    const char *asked = getenv("DEMBENCH_TEST_ROUNDS");
    for (long round = asked ? strtol(asked, NULL, 10) : 1; round > 0; round--) {
        for (size_t k = 0; k < sizeof kinds / sizeof *kinds; k++) {
            // A brief run keeps one sequence whole, since some changes of the list come late.
            bool whole = !is_brief() || strcmp(kinds[k].name, "sharp grains") == 0;
            play(*state, &kinds[k], whole ? kinds[k].frames : kinds[k].frames / 5);
        }
    }
}

static void and_so_do_their_moments(void **state) {
    overlap_trial *t = *state;
    t->with_moments = true;
    sequences_agree_with_clipping(state);
}

int main(void) {
    const struct CMUnitTest tests[] = {TRIAL(sequences_agree_with_clipping),
                                       TRIAL(and_so_do_their_moments)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
