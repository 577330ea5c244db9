// What conserves energy does, what does not is noticed, and what should rest comes to rest.
#include "tests/laws/runs.h"

static const char cube_file[] =
    "OFF\n8 6 0\n0 0 0\n1 0 0\n0 1 0\n1 1 0\n0 0 1\n1 0 1\n0 1 1\n1 1 1\n"
    "4 0 2 3 1\n4 4 5 7 6\n4 0 1 5 4\n4 2 6 7 3\n4 0 4 6 2\n4 1 3 7 5\n";

// The largest error of the total, over the first, in so many steps of dt.
static double drift_of_gas(const char *keys, const char *law, double dt, long steps) {
    write_scratch("cube.off", cube_file, strlen(cube_file));
    balanced_run run =
        begin(scene_of(formatted("law: %s\ndt: %.17g\nmaterial: {friction: 0, restitution: 1}\n"
                                 "generate: {layout: gas, grains: 64, %s}",
                                 law, dt, keys)));
    double worst = 0;
    for (int look = 0; look < 40; look++) {
        go_on(&run, steps / 40);
        worst = greater(worst, fabs(total_energy(run.energy.now) / run.energy.start.kinetic - 1));
    }
    assert_within(run.energy.now.dissipated, 0, 1e-12 * run.energy.start.kinetic);
    assert_true(fabs(run.energy.now.kinetic / run.energy.start.kinetic - 1) > 1e-9); // they met
    finish(run.sim);
    return worst;
}

static void elastic_gases_keep_their_energy(void **state) {
    (void)state;
    static const char *const gases[][2] = {
        {"shape: sphere", "hertz-mindlin"},     {"corners: 12", "volume-potential"},
        {"aspect: 3", "volume-potential"},      {"file: cube.off, scale: 0.01", "volume-potential"},
        {"shape: polygon", "volume-potential"},
    };
    for (int k = 0; k < COUNT_OF(gases); k++) {
        long steps = full_or_brief(400000, 8000);
        double usual = drift_of_gas(gases[k][0], gases[k][1], 1e-5, steps);
        double finer = drift_of_gas(gases[k][0], gases[k][1], 2.5e-6, steps);
        print_message("%s: %.2g, and %.2g at a quarter of the step\n", gases[k][0], usual, finer);
        assert_true(usual < 0.01);
        assert_true(finer < usual || is_brief());
    }
}

static double gain_of(const char *name, const char *law, const char *overlap, long steps) {
    balanced_run run = begin_with(scene_under(name, law, (option){0}), OVERLAP, overlap);
    assert_false(scene_is_driven(run.sim->scene));
    go_on(&run, steps);
    double gain = energy_gain(&run.energy);
    finish(run.sim);
    return gain;
}

static void laws_without_a_potential_are_noticed(void **state) {
    (void)state;
    assert_share(gain_of(SCENES "plate-energy.yaml", NULL, NULL, 10000), 0.614, 0.01);
    assert_true(gain_of(SCENES "plate-energy.yaml", "volume-potential", NULL, 10000) < 1e-3);
    assert_true(gain_of(SCENES "sextic-energy.yaml", NULL, "sextic", 50000) > 0.01);
    assert_true(gain_of(SCENES "polyellipsoid-energy.yaml", NULL, NULL, 20000) > 0.01);
    assert_true(gain_of(SCENES "mesh-energy.yaml", NULL, NULL, 10000) > 0.01);
}

// Nothing here is found as the rest of the others.
static void the_balance_of_a_collapsing_heap_closes(void **state) {
    (void)state;
    static const char *const cases[][3] = {
        {"sphere", "hertz-mindlin", "verlet"},
        {"sphere", "hertz-mindlin", "gear"},
        {"sphere", "linear-spring", "euler"},
        {"sphere", "hooke-history", "verlet"},
        {"sphere", "jkr", "verlet"},
        {"polyhedron", "volume-potential", "verlet"},
        {"polygon", "volume-potential", "verlet"},
    };
    for (int k = 0; k < COUNT_OF(cases); k++) {
        bool flat = strcmp(cases[k][0], "polygon") == 0;
        scene *s = scene_of(formatted("law: %s\ndt: 1.0e-5\ngravity: [0, %s-30]\n"
                                      "material: {rolling_friction: %g, adhesion: %g}\n"
                                      "bodies: [{shape: plane, normal: [0, %s1]}]\ngenerate: "
                                      "{layout: heap, shape: %s, grains: 27}",
                                      cases[k][1], flat ? "" : "0, ", k < 5 ? 0.05 : 0,
                                      k == 4 ? 1.0 : 0, flat ? "" : "0, ", cases[k][0]));
        balanced_run run = begin_with(s, INTEGRATOR, cases[k][2]);
        go_on(&run, full_or_brief(20000, 6000));
        double dissipated = run.energy.now.dissipated;
        assert_true(dissipated > 0.1 * run.energy.most_released);
        assert_within(total_energy(run.energy.now), total_energy(run.energy.start),
                      0.01 * dissipated);
        assert_true(energy_gain(&run.energy) == 0);
        finish(run.sim);
    }
}

static void a_clamped_sphere_turns_with_its_plates(void **state) {
    (void)state;
    static const char *const integrators[] = {"verlet", "gear"};
    for (int k = 0; k < COUNT_OF(integrators); k++) {
        balanced_run run = begin_with(scene_under(SCENES "clamped-sphere.yaml", NULL, (option){0}),
                                      INTEGRATOR, integrators[k]);
        assert_true(scene_is_driven(run.sim->scene));
        go_on(&run, full_or_brief(600000, 30000));
        assert_within(vec3_length(vec3_sub(position_of(&run, 0), (vec3){0.05, 0, 0})), 0, 1e-4);
        finish(run.sim);
    }
}

static void a_plate_rests_on_a_slope(void **state) {
    (void)state;
    balanced_run run =
        begin(scene_under(SCENES "plate-creep.yaml", "volume-potential", (option){0}));
    go_on(&run, full_or_brief(400000, 40000));
    assert_within(position_of(&run, 0).x, 0, 1e-7);
    assert_within(vec3_length(motion_of(run.sim, 0).velocity), 0, 1e-8);
    finish(run.sim);
}

// A square's friction torque is 0.3826 mu m g L, which stops it after 0.0148 s.
static void a_twisting_cube_stops(void **state) {
    (void)state;
    balanced_run run =
        begin(scene_under(SCENES "cube-twist.yaml", "volume-potential", (option){0}));
    go_on(&run, 4000);
    assert_share(20 - motion_of(run.sim, 0).spin.z, 6 * 0.3826 * 0.6 * 9.81 / 0.01 * 0.01, 0.02);
    go_on(&run, 8000);
    assert_within(vec3_length(motion_of(run.sim, 0).spin), 0, 1e-4);
    finish(run.sim);
}

static void a_brick_wall_comes_to_rest(void **state) {
    (void)state;
    balanced_run run =
        begin(scene_under(SCENES "brick-wall.yaml", "volume-potential", (option){"dt", "5e-6"}));
    go_on(&run, full_or_brief(60000, 2000));
    for (int id = 0; id < 45; id++) {
        assert_within(vec3_length(motion_of(run.sim, id).velocity), 0, is_brief() ? 1e-2 : 1e-6);
    }
    finish(run.sim);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(elastic_gases_keep_their_energy),
        cmocka_unit_test(laws_without_a_potential_are_noticed),
        cmocka_unit_test(the_balance_of_a_collapsing_heap_closes),
        cmocka_unit_test(a_clamped_sphere_turns_with_its_plates),
        cmocka_unit_test(a_plate_rests_on_a_slope),
        cmocka_unit_test(a_twisting_cube_stops),
        cmocka_unit_test(a_brick_wall_comes_to_rest),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
