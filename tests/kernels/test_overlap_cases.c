// Degenerate and extreme positions whose overlaps are known in closed form.
#include "tests/kernels/overlap_trial.h"

static const vec3 unit = {1, 1, 1};
static const vec3 origin = {0, 0, 0};

// Two cuboids, the first at the origin and not turned.
typedef struct {
    const char *name;
    vec3 sides_a, sides_b, offset;
    vec3 turn_b;
    double volume;
    vec3 point, area;
} cuboid_case;

// Where S is zero, the normal is along the line of centres, and failing that the x axis.
static outcome outcome_of(double volume, vec3 arm, vec3 area, vec3 offset) {
    double extent = vec3_length(area);
    vec3 along = extent > 0 ? area : vec3_length(offset) > 0 ? offset : (vec3){1, 0, 0};
    return (outcome){volume > 0, {volume, arm, vec3_scale(1 / vec3_length(along), along), extent}};
}

static void check_cuboids(overlap_trial *t, const cuboid_case *c, quat common, bool swapped) {
    vec3 offset = quat_rotate(common, c->offset);
    vec3 point = quat_rotate(common, c->point);
    vec3 area = quat_rotate(common, c->area);
    trial_clear(t);
    for (int body = 0; body < 2; body++) {
        if (body == swapped) {
            trial_add_cuboid(t, c->sides_a, origin, common, false);
        } else {
            trial_add_cuboid(t, c->sides_b, offset,
                             quat_multiply(common, quat_from_turn(c->turn_b)), false);
        }
    }
    trial_set_pairs(t, &(body_pair){0, 1, 0}, 1, true);
    vec3 centres = pair_offset(&t->pairs, t->bodies.poses, t->pairs.pairs[0]);
    outcome expected = outcome_of(c->volume, swapped ? vec3_sub(point, offset) : point,
                                  swapped ? vec3_negate(area) : area, centres);
    // The second call meets whatever the first has remembered.
    trial_check(t, &expected, c->name);
    trial_check(t, &expected, c->name);
}

static void cuboids_turned_and_swapped(void **state) {
    const vec3 micro = {1e-6, 1e-6, 1e-6};
    const double thin = 1 - (1 - 1e-6);
    const double root = sqrt(2);
    const cuboid_case cases[] = {
        {"half a side", unit, unit, {0.5, 0, 0}, origin, 0.5, {0.25, 0, 0}, {1, 0, 0}},
        {"a millionth",
         unit,
         unit,
         {1 - thin, 0, 0},
         origin,
         thin,
         {0.5 - thin / 2, 0, 0},
         {1, 0, 0}},
        {"face to face", unit, unit, {1, 0, 0}, origin, 0, origin, origin},
        {"edge to edge", unit, unit, {1, 1, 0}, origin, 0, origin, origin},
        {"corner to corner", unit, unit, unit, origin, 0, origin, origin},
        {"two axes", unit, unit, {0.5, 0.75, 0}, origin, 0.125, {0.25, 0.375, 0}, {0.25, 0.5, 0}},
        {"itself", unit, unit, origin, origin, 1, origin, origin},
        {"a quarter turn", unit, unit, origin, {M_PI / 2, 0, 0}, 1, origin, origin},
        {"an eighth turn", unit, unit, origin, {0, 0, M_PI / 4}, 2 * (root - 1), origin, origin},
        {"edge in face",
         unit,
         unit,
         {0.4 + root / 2, 0, 0},
         {0, 0, M_PI / 4},
         0.01,
         {0.5 - 0.1 / 3, 0, 0},
         {0.2, 0, 0}},
        {"micrometres", micro, micro, {5e-7, 0, 0}, origin, 5e-19, {2.5e-7, 0, 0}, {1e-12, 0, 0}},
        {"crossed plates", {1, 1, 1e-6}, {1, 1e-6, 1}, origin, origin, 1e-12, origin, origin},
        {"inside", {9, 8, 7}, {1, 2, 1}, {2, -1, 1}, {0.3, 0.2, 0.1}, 2, {2, -1, 1}, origin},
        {"inside, on the floor",
         {4, 4, 4},
         unit,
         {1, 0, -1.5},
         origin,
         1,
         {1, 0, -1.5},
         {0, 0, -0.5}},
        {"right through", {1, 2, 2}, {9, 1, 1}, {1, 0, 0}, origin, 1, origin, origin},
        {"slab",
         {1000, 1000, 10},
         unit,
         {300, 200, 5.49},
         origin,
         0.01,
         {300, 200, 4.995},
         {0, 0, 1}},
    };
    overlap_trial *t = *state;
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        for (int turn = 0; turn < 6; turn++) {
            quat common = turn < 2 ? QUAT_IDENTITY : random_rotation(&t->random);
            check_cuboids(t, &cases[k], common, turn % 2);
        }
    }
}

// Faces that all but share a plane, on both sides of any tolerance. S then depends on the last
// bits, but the volume and the point must not.
static void cubes_that_are_nearly_aligned(void **state) {
    enum { COUPLES = 600 };
    static body_pair pairs[COUPLES];
    static vec3 offsets[COUPLES];
    static double errors[COUPLES];
    const vec3 kinds[] = {origin, {0.5, 0, 0}, {0.5, 0.5, 0}, {1, 0, 0}, {1, 0.5, 0}, {1, 1, 0}};
    overlap_trial *t = *state;
    for (int p = 0; p < COUPLES; p++) {
        quat common = p % 5 ? random_rotation(&t->random) : QUAT_IDENTITY;
        errors[p] = pow(10, random_between(&t->random, -16.5, -12));
        offsets[p] = quat_rotate(common, kinds[p % 6]);
        pairs[p] = (body_pair){2 * p, 2 * p + 1, 0};
        vec3 position = vec3_add(offsets[p], random_vec3(&t->random, errors[p]));
        quat tilt = quat_from_turn(random_vec3(&t->random, errors[p]));
        trial_add_cuboid(t, unit, origin, common, false);
        trial_add_cuboid(t, unit, position, quat_multiply(tilt, common), false);
    }
    trial_set_pairs(t, pairs, COUPLES, true);
    for (const contestant *c = t->contestants; c->info; c++) {
        for (int k = 0; k < 2 * COUPLES; k++) {
            int p = k % COUPLES;
            const contact *found = &(p == 0 ? trial_run(t, c) : t->outcomes)[p].contact;
            double volume = (1 - kinds[p % 6].x) * (1 - kinds[p % 6].y);
            double moment = volume * vec3_length(vec3_add_scaled(found->arm, -0.5, offsets[p]));
            REQUIRE(fabs(found->amount - volume) + moment < 10 * errors[p] + 1e-13,
                    "%s: couple %d, out of line by %g, has volume %.17g for %g", c->label, p,
                    errors[p], found->amount, volume);
        }
    }
}

// By symmetry S is zero, but the nearly parallel faces magnify its rounding a thousand times.
static void concentric_cubes_at_a_slight_tilt(void **state) {
    enum { COUPLES = 100 };
    body_pair pairs[COUPLES];
    overlap_trial *t = *state;
    for (int p = 0; p < COUPLES; p++) {
        quat common = random_rotation(&t->random);
        quat tilt = quat_from_turn(random_vec3(&t->random, 1e-3));
        pairs[p] = (body_pair){trial_add_cuboid(t, unit, origin, common, false), 2 * p + 1, 0};
        trial_add_cuboid(t, unit, origin, quat_multiply(tilt, common), false);
    }
    trial_set_pairs(t, pairs, COUPLES, true);
    for (const contestant *c = t->contestants; c->info; c++) {
        for (int k = 0; k < 2 * COUPLES; k++) {
            int p = k % COUPLES;
            const contact *found = &(p == 0 ? trial_run(t, c) : t->outcomes)[p].contact;
            REQUIRE(found->amount > 0.99 && found->extent == 0,
                    "%s: couple %d has volume %g and extent %g", c->label, p, found->amount,
                    found->extent);
        }
    }
}

static void a_cube_and_a_plane(void **state) {
    overlap_trial *t = *state;
    const double heights[] = {0.6, 0.5, 0.49, 0, -3};
    for (int k = 0; k < 10; k++) {
        quat common = k % 2 ? random_rotation(&t->random) : QUAT_IDENTITY;
        vec3 up = quat_rotate(common, (vec3){0, 0, 1});
        double depth = lesser(greater(0.5 - heights[k / 2], 0), 1);
        trial_clear(t);
        trial_add_cuboid(t, unit, quat_rotate(common, (vec3){3, 2, heights[k / 2]}), common, false);
        trial_add_plane(t, up, origin);
        trial_set_pairs(t, &(body_pair){0, 1, 0}, 1, true);
        outcome expected = outcome_of(depth, vec3_scale((depth - 1) / 2, up),
                                      depth < 1 ? vec3_negate(up) : origin, vec3_negate(up));
        trial_check(t, &expected, "plane");
    }
}

// Far from the origin, where a coordinate has lost a third of its digits.
static void a_lattice_of_cubes(void **state) {
    enum { SIDE = 4, CUBES = SIDE * SIDE * SIDE, PAIRS = CUBES * (CUBES - 1) / 2 };
    static body_pair pairs[PAIRS];
    static outcome expected[PAIRS];
    overlap_trial *t = *state;
    const double spacing = 127.0 / 128;
    for (int i = 0; i < CUBES; i++) {
        int layer = i / SIDE / SIDE;
        vec3 at = vec3_scale(spacing, (vec3){i % SIDE, i / SIDE % SIDE, layer});
        trial_add_cuboid(t, unit, vec3_add_scaled(at, 1e6, unit), QUAT_IDENTITY, false);
    }
    int count = 0;
    int touching = 0;
    for (int a = 0; a < CUBES; a++) {
        for (int b = a + 1; b < CUBES; b++) {
            vec3 d = vec3_sub(t->bodies.poses[b].position, t->bodies.poses[a].position);
            vec3 s = {greater(1 - fabs(d.x), 0), greater(1 - fabs(d.y), 0),
                      greater(1 - fabs(d.z), 0)};
            vec3 area =
                vec3_times(vec3_scale(1 / spacing, d), (vec3){s.y * s.z, s.x * s.z, s.x * s.y});
            if (vec3_length(d) < 2.1) {
                expected[count] = outcome_of(s.x * s.y * s.z, vec3_scale(0.5, d), area, d);
                touching += expected[count].reports;
                pairs[count++] = (body_pair){a, b, 0};
            }
        }
    }
    assert_int_equal(touching, (10 * 10 * 10 - CUBES) / 2);
    trial_set_pairs(t, pairs, count, true);
    trial_check(t, expected, "lattice");
    trial_check(t, expected, "lattice again");
}

static void no_pairs(void **state) {
    overlap_trial *t = *state;
    trial_add_cuboid(t, unit, origin, QUAT_IDENTITY, false);
    trial_set_pairs(t, NULL, 0, true);
    for (const contestant *c = t->contestants; c->info; c++) {
        trial_run(t, c);
        for (int thread = 0; thread < c->threads; thread++) {
            assert_int_equal(t->streams[thread].count, 0);
        }
    }
}

static int64_t count_of(overlap_trial *t, const char *variant, const char *name) {
    const contestant *c = trial_contestant(t, variant);
    trial_run(t, c);
    return count_named(c, t->counts, name);
}

// The second cube is far off; near but clear along the line of centres; clear only along x; and in
// touch, with faces in common.
static void filters_reject_what_they_can_prove(void **state) {
    overlap_trial *t = *state;
    const vec3 places[] = {origin, {1.8, 0.1, 0.2}, {1.5, 0.1, 0.2}, {1.1, 0.6, 0.3}, {0.5, 0, 0}};
    const body_pair pairs[] = {{0, 1, 0}, {0, 2, 0}, {0, 3, 0}, {0, 4, 0}};
    for (int i = 0; i < 5; i++) {
        trial_add_cuboid(t, unit, places[i], QUAT_IDENTITY, false);
    }
    trial_set_pairs(t, pairs, 4, true);
    assert_int_equal(count_of(t, "bounding-sphere", "rejected"), 1);
    assert_int_equal(count_of(t, "projection", "rejected"), 2);
    assert_in_range(count_of(t, "separating-plane", "rejected"), 2, 3);
    assert_int_equal(count_of(t, "closest-feature", "rejected"), 3);
    assert_int_equal(count_of(t, "brute", "fallbacks"), 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        TRIAL(cuboids_turned_and_swapped),
        TRIAL(cubes_that_are_nearly_aligned),
        TRIAL(concentric_cubes_at_a_slight_tilt),
        TRIAL(a_cube_and_a_plane),
        TRIAL(a_lattice_of_cubes),
        TRIAL(no_pairs),
        TRIAL(filters_reject_what_they_can_prove),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
