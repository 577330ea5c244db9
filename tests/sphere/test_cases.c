// Faults that users of other codes have met, and the agreement of the variants.
#include "tests/sphere/runs.h"

#include "kernels/core/random.h"

#define BALL "shape: sphere, radius: 0.5"

static void expect_contacts(scene *s, int count, double depths) {
    // The largest team first, or LLVM's OpenMP runtime leaks as it grows.
    static const int threads[] = {7, 2, 1};
    for (int k = 0; k < 9; k++) {
        simulation *sim = start(s, sphere_overlaps[k / 3], threads[k % 3]);
        assert_int_equal(contact_count(sim), count);
        assert_share(depth_sum(sim), depths, 1e-9);
        if (sim->threads[0].kept.count > 0) {
            assert_within(vec3_length(contacts_get(&sim->threads[0].kept, 0).normal), 1, 1e-14);
        }
        assert_true(isfinite(vec3_length(force_on(sim, 0))));
        simulation_destroy(sim);
    }
    scene_free(s);
}

static void extreme_pairs_have_their_depth(void **state) {
    (void)state;
    expect_contacts(scene_from("bodies: [{" BALL "}, {" BALL "}]"), 1, 1);
    expect_contacts(scene_from("bodies: [{" BALL "}, {" BALL ", position: [1, 0, 0]}]"), 0, 0);
    expect_contacts(scene_from("bodies: [{shape: sphere, radius: 5e-7},"
                               " {shape: sphere, radius: 5e-7, position: [5e-7, 0, 0]}]"),
                    1, 5e-7);
    expect_contacts(scene_from("bodies: [{" BALL ", position: [1e8, 1e8, 0]},"
                               " {" BALL ", position: [1e8, 1e8, 0.5]}]"),
                    1, 0.5);
}

static void write_lattice(int side) {
    FILE *out = allocated(fopen("lattice.csv", "w"));
    fputs("x,y,z\n", out);
    for (int i = 0; i < side * side * side; i++) {
        fprintf(out, "%de-2,%de-2,%de-2\n", 99 * (i % side), 99 * (i / side % side),
                99 * (i / side / side));
    }
    fclose(out);
}

static void lattices_have_their_contacts(void **state) {
    (void)state;
    write_lattice(10);
    expect_contacts(scene_from("bodies: [{" BALL ", file: lattice.csv}]"), 2700, 27);
    write_lattice(20);
    expect_contacts(scene_from("bodies: [{" BALL ", file: lattice.csv},"
                               " {shape: sphere, radius: 50, position: [1e6, 1e6, 1e6]}]"),
                    22800, 228);
}

static scene *in_period(double length, double first, double second) {
    return scene_of(formatted("periodic: {x: [0, %g]}\nbodies: [{" BALL
                              ", position: [%g, 0, 0]}, {" BALL ", position: [%g, 0, 0]}]",
                              length, first, second));
}

static void periodic_images_count_once_each(void **state) {
    (void)state;
    expect_contacts(in_period(10, -1.3, 8), 1, 0.3);
    expect_contacts(in_period(10, 0.4, 9.6), 1, 0.2);
    expect_contacts(in_period(2.5, 0.8, 1.6), 1, 0.2);
    expect_contacts(in_period(1.5, 0, 0.75), 2, 0.5);
}

// Dense, of mixed sizes and materials, with a floor and fixed spheres, and drifting fast enough for
// the list to be rebuilt and the bodies to be renumbered.
static scene *agitated_bed(void) {
    random_source source = {7};
    FILE *out = allocated(fopen("bed.csv", "w"));
    fputs("type,x,y,z,radius,vx,vy,vz,wx,wy,wz\n", out);
    for (int i = 0; i < 7 * 7 * 9; i++) {
        vec3 v = random_vec3(&source, 0.3);
        vec3 w = random_vec3(&source, 30);
        fprintf(out, "%d,%de-2,%de-2,%de-3,%g,%g,%g,%g,%g,%g,%g\n", i % 3, i % 7, i / 7 % 7,
                5 + 10 * (i / 49), random_between(&source, 0.0047, 0.0054), v.x + 4, v.y, v.z, w.x,
                w.y, w.z);
    }
    fclose(out);
    return scene_from(
        "dt: 1e-5\ngravity: [0, 0, -9.81]\nperiodic: {x: [0, 0.07], y: [0, 0.07]}\nbodies:\n"
        "- {shape: sphere, file: bed.csv, types: {1: {material: {young: 3e6, friction: 0.2}}}}\n"
        "- {shape: plane, normal: [0, 0, 1]}\n"
        "- {shape: sphere, radius: 0.01, position: [0.03, 0.03, 0.0995], fixed: true}");
}

static simulation *run_bed(const scene *s, recipe r, option setting, long steps) {
    static option_list options;
    static option held;
    held = setting;
    options = (option_list){&held, setting.name != NULL};
    r.options = &options;
    simulation *sim = start_with(s, &r, false);
    advance(sim, steps);
    return sim;
}

static void expect_like_reference(simulation *sim, const simulation *reference) {
    for (int id = 0; id < sim->bodies.set.moving; id++) {
        motion found = motion_of(sim, id);
        motion wanted = motion_of(reference, id);
        assert_within(vec3_length(vec3_sub(found.velocity, wanted.velocity)), 0, 1e-7);
        assert_within(vec3_length(vec3_sub(found.spin, wanted.spin)), 0, 1e-4);
    }
    simulation_destroy(sim);
}

// The reference's list is never rebuilt, so this also shows that friction outlasts a rebuild.
static void every_path_gives_the_same_motion(void **state) {
    (void)state;
    enum { STEPS = 250 };
    scene *s = agitated_bed();
    for (int id = 0; id < s->body_count; id++) {
        s->bodies[id].velocity.x -= s->bodies[id].fixed ? 0 : 3.5;
    }
    simulation *reference =
        run_bed(s, recipe_reference(SHAPE_SPHERE, 1), (option){"skin", "0.01"}, STEPS);
    assert_int_equal(reference->rebuilds, 1);
    static const option settings[] = {{0},
                                      {"fused", "false"},
                                      {"parallel", "overlap"},
                                      {"pair_order", "unsorted"},
                                      {"skin", "0"}};
    for (int k = 0; k < COUNT_OF(settings); k++) {
        simulation *sim = run_bed(s, recipe_default(SHAPE_SPHERE, 2), settings[k], STEPS);
        assert_true(sim->rebuilds > 3);
        expect_like_reference(sim, reference);
    }
    for (const catalogue_entry *entry = catalogue; entry->family; entry++) {
        for (family f = BROADPHASE; f <= SUMMATION; f++) {
            recipe r = recipe_default(SHAPE_SPHERE, 1);
            if (variant_find(f, entry->info->name, SHAPE_SPHERE, &error) == entry->info &&
                !entry->info->approximate) {
                r.variants[f] = entry->info;
                expect_like_reference(run_bed(s, r, (option){0}, STEPS), reference);
            }
        }
    }
    finish(reference);
}

static void threads_change_no_bit(void **state) {
    (void)state;
    scene *s = agitated_bed();
    for (int v = 1; v < COUNT_OF(sphere_overlaps); v++) {
        uint64_t first = 0;
        for (int threads = 1; threads <= 3; threads++) {
            recipe r = recipe_default(SHAPE_SPHERE, threads);
            r.variants[OVERLAP] = variant_find(OVERLAP, sphere_overlaps[v], SHAPE_SPHERE, &error);
            simulation *sim = run_bed(s, r, (option){0}, 300);
            uint64_t hash = simulation_summary(sim).state_hash;
            first = threads == 1 ? hash : first;
            assert_true(hash == first);
            simulation_destroy(sim);
        }
    }
    scene_free(s);
}

static uint64_t hash_of_bed(const scene *s, recipe r, option setting) {
    simulation *sim = run_bed(s, r, setting, 300);
    uint64_t hash = simulation_summary(sim).state_hash;
    simulation_destroy(sim);
    return hash;
}

static void fusion_changes_no_bit(void **state) {
    (void)state;
    static const char *const summations[] = {"direct", "gather"};
    scene *s = agitated_bed();
    for (int v = 0; v < COUNT_OF(sphere_overlaps); v++) {
        for (int k = 0; k < COUNT_OF(summations); k++) {
            recipe r = recipe_default(SHAPE_SPHERE, 1 + k);
            r.variants[OVERLAP] = variant_find(OVERLAP, sphere_overlaps[v], SHAPE_SPHERE, &error);
            r.variants[SUMMATION] = variant_find(SUMMATION, summations[k], SHAPE_SPHERE, &error);
            assert_int_equal(hash_of_bed(s, r, (option){"fused", "false"}),
                             hash_of_bed(s, r, (option){0}));
        }
    }
    scene_free(s);
}

static void giving_pages_back_changes_no_bit(void **state) {
    (void)state;
    scene *s = agitated_bed();
    uint64_t wanted = 0;
    for (int run = 0; run < 4; run++) {
        recipe r = recipe_default(SHAPE_SPHERE, run > 0 ? run : 1);
        simulation *sim = start_with(s, &r, false);
        sim->low_memory = run > 0;
        assert_true(simulation_advance(sim, 300, &error));
        assert_true(sim->rebuilds > 2);
        uint64_t hash = simulation_summary(sim).state_hash;
        wanted = run == 0 ? hash : wanted;
        assert_true(hash == wanted);
        simulation_destroy(sim);
    }
    scene_free(s);
}

static void a_step_far_too_long_is_stopped(void **state) {
    (void)state;
    for (int v = 0; v < COUNT_OF(sphere_overlaps); v++) {
        simulation *sim =
            start(scene_from("dt: 0.2\nbodies: [{" BALL ", velocity: [0.5, 0, 0]}, {" BALL
                             ", position: [1.01, 0, 0]}]"),
                  sphere_overlaps[v], 1);
        assert_false(simulation_advance(sim, 10, &error));
        assert_contains(error.message, "too long for the contact of body 0 with body 1");
        finish(sim);
    }
}

static void shapes_that_cannot_meet_are_refused(void **state) {
    (void)state;
    assert_null(try_scene(scene_file("bodies: [{" BALL "}, {" CUBE "}]"), 0, (option){0}));
    assert_contains(error.message, "one kind of shape");
    assert_null(try_scene(
        scene_file("bodies: [{" BALL "}, {shape: ellipsoid, semi_axes: [1, 2, 3], fixed: true}]"),
        0, (option){0}));
    assert_contains(error.message, "a fixed ellipsoid cannot meet");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(extreme_pairs_have_their_depth),
        cmocka_unit_test(lattices_have_their_contacts),
        cmocka_unit_test(periodic_images_count_once_each),
        cmocka_unit_test(every_path_gives_the_same_motion),
        cmocka_unit_test(threads_change_no_bit),
        cmocka_unit_test(fusion_changes_no_bit),
        cmocka_unit_test(giving_pages_back_changes_no_bit),
        cmocka_unit_test(a_step_far_too_long_is_stopped),
        cmocka_unit_test(shapes_that_cannot_meet_are_refused),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
