// The installed library against answers in closed form, with every variant that it can be given.
#include "tests/install/library_test.h"

// 3 x 1 x 2, and far from its origin, so that its own frame is not the one that it is given in.
static dembench_shape *brick(void) {
    double corners[24];
    for (int i = 0; i < 24; i++) {
        corners[i] = 10 + (double[]){3, 1, 2}[i % 3] * (i / 3 >> i % 3 & 1);
    }
    return dembench_polyhedron(corners, 8, &error);
}

static int contacts_of(dembench_kernels *k, const dembench_body *bodies, int count, int moving,
                       const dembench_contact **found) {
    assert_true(dembench_set_bodies(k, bodies, count, moving, &error));
    assert_true(dembench_update_pairs(k, 0.2, &error) >= 0);
    return dembench_find_contacts(k, found, &error);
}

enum { BRICKS = 40 };

// Bricks that are not turned overlap in a box, whose sides are easy to tell.
static void check_bricks(const dembench_body *bodies, const dembench_contact *found, int count) {
    int next = 0;
    for (int a = 0; a < BRICKS; a++) {
        for (int b = a + 1; b <= BRICKS; b++) {
            double volume = 1;
            for (int x = 0; x < 3; x++) {
                double side = (double[]){3, 1, 2}[x];
                volume *= fmax(0, side - fabs(bodies[a].position[x] - bodies[b].position[x]));
            }
            volume = b == BRICKS ? 3 * fmin(2, fmax(0, 1 - bodies[a].position[2])) : volume;
            if (volume > 0) {
                assert_true(next < count && found[next].a == a && found[next].b == b);
                assert_near(found[next].amount, volume, 1e-11);
                next++;
            }
        }
    }
    assert_true(next > 0);
    assert_int_equal(next, count);
}

static void contacts_stay_exact_while_the_list_changes(void **state) {
    (void)state;
    dembench_shape *form = brick();
    dembench_shape *plane = dembench_plane((double[]){0, 0, 5}, &error);
    EACH(build, BUILDS)
    EACH(overlap, "tracked", "closest-feature", "separating-plane", "clipping") {
        dembench_kernels *k = create((dembench_settings){.build = *build, .overlap = *overlap});
        random_source seed = {1};
        dembench_body bodies[BRICKS + 1] = {[BRICKS] = {plane, .orientation = {1}}};
        for (int step = 0; step < 25; step++) {
            for (int i = 0; i < BRICKS; i++) {
                bodies[i].shape = form;
                bodies[i].orientation[0] = 2;
                for (int x = 0; x < 3; x++) {
                    bodies[i].position[x] += step ? 0.05 * (i % 3 - 1) * random_between(&seed, 0, 1)
                                                  : 6 * random_between(&seed, 0, 1);
                }
            }
            const dembench_contact *found;
            int count = contacts_of(k, bodies, BRICKS + 1, BRICKS, &found);
            check_bricks(bodies, found, count);
        }
        dembench_destroy(k);
    }
    dembench_shape_free(form);
    dembench_shape_free(plane);
}

static void every_shape_meets_its_like_and_a_plane(void **state) {
    (void)state;
    const double tips[] = {1, 0, 0, -1, 0, 0, 0, 2, 0, 0, -2, 0, 0, 0, 3, 0, 0, -3};
    const int faces[] = {0, 2, 4, 2, 1, 4, 1, 3, 4, 3, 0, 4, 2, 0, 5, 1, 2, 5, 3, 1, 5, 0, 3, 5};
    // Along x, they overlap by 0.1.
    struct {
        const char *name;
        dembench_shape *form;
        double reach, amount;
    } cases[] = {
        {"sphere", dembench_sphere(1, &error), 1, 0.1},
        {"ellipsoid", dembench_ellipsoid((double[]){1, 3, 2}, &error), 1, 0.1},
        {"polyellipsoid", dembench_polyellipsoid((double[]){1, 3, 2}, (double[]){1, 3, 2}, &error),
         1, 0.1},
        {"clump", dembench_clump((double[]){0, 0, 0, 1, 0, 2, 0, 0.5, 0, -2, 0, 0.5}, 3, &error), 1,
         0.1},
        {"polygon", dembench_polygon((double[]){0, 0, 2, 0, 2, 3, 0, 3}, 4, &error), 1, 0.3},
        {"mesh", dembench_mesh(tips, 6, faces, 8, 0.11, &error), 1.11, 0.1},
    };
    dembench_shape *wall = dembench_plane((double[]){1, 0, 0}, &error);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        EACH(build, BUILDS) {
            dembench_kernels *k =
                create((dembench_settings){.shape = cases[i].name, .build = *build});
            double reach = cases[i].reach;
            dembench_body bodies[] = {{cases[i].form, .orientation = {1}},
                                      {cases[i].form, {2 * reach - 0.1}, .orientation = {1}},
                                      {wall, {-5}, .orientation = {1}}};
            const dembench_contact *found;
            assert_int_equal(contacts_of(k, bodies, 3, 2, &found), 1);
            assert_true(dembench_place_fixed(k, 2, (double[]){0.1 - reach, 0, 0},
                                             bodies[2].orientation, &error));
            assert_int_equal(dembench_update_pairs(k, 0.2, &error), 2);
            assert_int_equal(dembench_find_contacts(k, &found, &error), 2);
            for (int c = 0; c < 2; c++) {
                assert_near(found[c].amount, cases[i].amount, 1e-9);
                assert_near(found[c].normal[0], c ? -1 : 1, 1e-9);
            }
            dembench_destroy(k);
        }
        dembench_shape_free(cases[i].form);
    }
    dembench_shape_free(wall);
}

enum { BOXES = 150, MOVING_BOXES = 120 };

static bool are_a_pair(const dembench_box *boxes, int a, int b) {
    bool overlap = a < b && a < MOVING_BOXES;
    for (int x = 0; x < 3; x++) {
        overlap =
            overlap && boxes[a].low[x] <= boxes[b].high[x] && boxes[b].low[x] <= boxes[a].high[x];
    }
    return overlap;
}

static void boxes_may_be_quite_others_in_each_call(void **state) {
    (void)state;
    EACH(build, BUILDS)
    EACH(name, "link-cell", "multilevel-grid", "sort-and-sweep", "sort-and-update", "slab-sweep") {
        dembench_kernels *k = create((dembench_settings){.broadphase = *name, .build = *build});
        random_source seed = {2};
        for (int call = 0; call < 4; call++) {
            dembench_box boxes[BOXES];
            for (int i = 0; i < 3 * BOXES; i++) {
                double low = boxes[i / 3].low[i % 3] = (call + 1) * 5 * random_between(&seed, 0, 1);
                boxes[i / 3].high[i % 3] = low + (call * call + 1) * random_between(&seed, 0, 1);
            }
            const dembench_pair *pairs;
            int count = dembench_find_box_pairs(k, boxes, BOXES, MOVING_BOXES, &pairs, &error);
            unsigned char reported[BOXES * BOXES] = {0};
            assert_true(count > 0);
            for (int n = 0; n < count; n++) {
                reported[pairs[n].a * BOXES + pairs[n].b]++;
            }
            for (int n = 0; n < BOXES * BOXES; n++) {
                assert_int_equal(reported[n], are_a_pair(boxes, n / BOXES, n % BOXES));
            }
        }
        dembench_destroy(k);
    }
}

static void a_sideways_force_turns_both_bodies(void **state) {
    (void)state;
    dembench_shape *ball = dembench_sphere(1, &error);
    dembench_body bodies[] = {{ball, {9}, .orientation = {1}},
                              {ball, {0}, .orientation = {1}},
                              {ball, {1.8}, .orientation = {1}}};
    EACH(build, BUILDS) EACH(name, "serial", "atomic", "locked", "per-thread", "gather", "direct") {
        dembench_kernels *k =
            create((dembench_settings){.shape = "sphere", .summation = *name, .build = *build});
        const dembench_contact *found;
        dembench_load loads[3];
        assert_true(dembench_set_bodies(k, bodies, 3, 3, &error));
        assert_true(dembench_set_pairs(k, (dembench_pair[]){{2, 1}, {0, 1}, {1, 2}}, 3, &error));
        assert_int_equal(dembench_find_contacts(k, &found, &error), 1);
        assert_true(dembench_sum_loads(k, (double[]){0, 5, 0}, loads, &error));
        for (int i = 0; i < 3; i++) {
            assert_near(loads[i].force[1], ((double[]){0, -5, 5})[i], 1e-12);
            assert_near(loads[i].torque[2], i ? -4.5 : 0, 1e-12);
        }
        dembench_destroy(k);
    }
    dembench_shape_free(ball);
}

// Of density 2, the brick has the mass 12, and the moment 5 about x.
static void a_constant_load_gives_a_parabola(void **state) {
    (void)state;
    dembench_shape *form = brick();
    const dembench_load load = {{0, 24, 0}, {5, 0, 0}};
    EACH(build, BUILDS) EACH(name, "verlet", "gear", "euler") {
        dembench_kernels *k = create((dembench_settings){.integrator = *name, .build = *build});
        dembench_body body = {form, .orientation = {1}, .velocity = {3}, .density = 2};
        assert_true(dembench_set_bodies(k, &body, 1, 1, &error));
        for (int step = 0; step < 300; step++) {
            assert_true(dembench_begin_step(k, &load, step < 100 ? 0.005 : 0.0025, &error));
            assert_true(dembench_end_step(k, &load, &error));
        }
        dembench_get_bodies(k, &body);
        double tolerance = strcmp(*name, "euler") == 0 ? 5e-3 : 1e-5;
        assert_near(body.position[0], 3, tolerance);
        assert_near(body.position[1], 1, tolerance);
        assert_near(body.spin[0], 1, tolerance);
        assert_near(body.orientation[1], sin(0.25), tolerance);
        dembench_destroy(k);
    }
    dembench_shape_free(form);
}

static void bad_settings_and_shapes_are_refused(void **state) {
    (void)state;
    const struct {
        dembench_settings settings;
        const char *words;
    } cases[] = {
        {{.shape = "plane"}, "shape: 'plane'"},
        {{.shape = "sphere", .overlap = "tracked"}, "'tracked'"},
        {{.build = "../avx2"}, "there are: "},
        {{.threads = -1}, "threads: -1"},
        {{.options = (const char *[]){"exact=brute", NULL}}, "none of these variants"},
        {{.overlap = "projection", .options = (const char *[]){"exact=no", NULL}}, "not take 'no'"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_refused(!dembench_create(&cases[i].settings, &error), cases[i].words);
        assert_null(dembench_create(&cases[i].settings, NULL));
    }
    const double flat[] = {0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0};
    assert_refused(!dembench_sphere(NAN, &error), "radius");
    assert_refused(!dembench_plane(flat, &error), "normal");
    assert_refused(!dembench_polyhedron(flat, 4, &error), "volume");
    assert_refused(!dembench_mesh(flat, 4, (int[]){0, 1, 4}, 1, 0, &error), "point 4");
}

static void calls_out_of_turn_are_refused(void **state) {
    (void)state;
    dembench_kernels *k = dembench_create(NULL, &error);
    dembench_shape *form = brick();
    dembench_shape *ball = dembench_sphere(1, &error);
    dembench_body bodies[] = {
        {form, .orientation = {1}}, {ball, .orientation = {1}}, {.shape = form}};
    const dembench_contact *found;
    dembench_load load = {.force = {NAN}};
    assert_refused(dembench_update_pairs(k, 0, &error) < 0, "no bodies");
    assert_refused(!dembench_set_bodies(k, bodies, 2, 1, &error), "body 1 has a shape");
    assert_refused(!dembench_set_bodies(k, bodies + 2, 1, 1, &error), "orientation");
    assert_true(dembench_set_bodies(k, bodies, 1, 1, &error));
    assert_refused(dembench_find_contacts(k, &found, &error) < 0, "no pair list");
    assert_refused(!dembench_set_pairs(k, &(dembench_pair){0, 1}, 1, &error), "pair 0");
    assert_refused(!dembench_sum_loads(k, NULL, &load, &error), "not been found");
    assert_refused(!dembench_end_step(k, &load, &error), "no step");
    assert_refused(!dembench_begin_step(k, &load, 1, &error), "density");
    bodies[0].density = 1;
    assert_true(dembench_set_bodies(k, bodies, 1, 1, &error));
    assert_true(dembench_begin_step(k, &load, 1, &error));
    assert_refused(dembench_update_pairs(k, 0, &error) < 0, "not finite");
    dembench_destroy(k);
    dembench_shape_free(form);
    dembench_shape_free(ball);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(contacts_stay_exact_while_the_list_changes),
        cmocka_unit_test(every_shape_meets_its_like_and_a_plane),
        cmocka_unit_test(boxes_may_be_quite_others_in_each_call),
        cmocka_unit_test(a_sideways_force_turns_both_bodies),
        cmocka_unit_test(a_constant_load_gives_a_parabola),
        cmocka_unit_test(bad_settings_and_shapes_are_refused),
        cmocka_unit_test(calls_out_of_turn_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
