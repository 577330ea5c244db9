// The laws against closed forms and LAMMPS.
#include "tests/laws/runs.h"

static const char *const rolling_cases[][2] = {
    {"hertz-mindlin", "shape: sphere, radius: 0.01"},
    {"linear-spring", "shape: sphere, radius: 0.01"},
    {"jkr", "shape: sphere, radius: 0.01"},
    {"hooke-history", "shape: sphere, radius: 0.01"},
    {"hertz-mindlin", "shape: ellipsoid, semi_axes: [0.01, 0.01, 0.01]"},
};

static balanced_run rolling_ball(int k, double slope, double speed) {
    return begin(scene_of(
        formatted("law: %s\ndt: 5.0e-6\ngravity: [%.17g, 0, %.17g]\n"
                  "material: {young: 1.0e9, rolling_friction: 0.1}\nbodies:\n"
                  "- {%s, position: [0, 0, 0.01], velocity: [%g, 0, 0], spin: [0, %g, 0]}\n"
                  "- {shape: plane, normal: [0, 0, 1]}",
                  rolling_cases[k][0], 9.81 * sin(atan(slope)), -9.81 * cos(atan(slope)),
                  rolling_cases[k][1], speed, speed / 0.01)));
}

static void a_rolling_ball_slows_at_five_sevenths(void **state) {
    (void)state;
    for (int k = 0; k < COUNT_OF(rolling_cases); k++) {
        balanced_run run = rolling_ball(k, 0, 0.5);
        go_on(&run, 20000);
        double before = motion_of(run.sim, 0).velocity.x;
        go_on(&run, 40000);
        assert_share((before - motion_of(run.sim, 0).velocity.x) / 0.2, 5.0 / 7 * 0.1 * 9.81, 0.01);
        double lost = run.energy.start.kinetic - run.energy.now.kinetic;
        assert_share(run.energy.now.dissipated, lost, 0.01);
        finish(run.sim);
    }
}

static void rolling_friction_holds_a_ball_on_a_slope(void **state) {
    (void)state;
    balanced_run held = rolling_ball(0, 0.098, 0);
    go_on(&held, 60000);
    double before = position_of(&held, 0).x;
    go_on(&held, 40000);
    assert_within(position_of(&held, 0).x, before, 1e-9);
    finish(held.sim);

    balanced_run rolls = rolling_ball(0, 0.102, 0);
    go_on(&rolls, 100000);
    assert_true(motion_of(rolls.sim, 0).velocity.x > 5e-3);
    finish(rolls.sim);
}

// Heavy bodies part slowly, so they keep their speed, and the contact goes through every depth.
static void pull_apart(const char *other, double radius, const char *overlap) {
    const double work = 0.5;
    const double modulus = 1e7 / (2 * (1 - 0.3 * 0.3));
    balanced_run run = begin_with(
        scene_of(formatted("law: jkr\ndt: 1.0e-4\n"
                           "material: {adhesion: %g, restitution: 1, density: 1.0e12}\nbodies:\n"
                           "- {shape: sphere, radius: 0.001, position: [0, 0, 0.000999], "
                           "velocity: [0, 0, 1.0e-4]}\n- {%s}",
                           work, other)),
        OVERLAP, overlap);
    double hardest = 0;
    double last_gap = 0;
    for (int step = 0; step < 600; step++) {
        go_on(&run, 1);
        hardest = greater(hardest, -force_on(run.sim, 0).z);
        last_gap = force_on(run.sim, 0).z != 0 ? 1e-8 * (step + 1) - 1e-6 : last_gap;
    }
    assert_share(hardest, 1.5 * M_PI * work * radius, 1e-3);
    assert_share(last_gap, 0.75 * cbrt(M_PI * M_PI * work * work * radius / (modulus * modulus)),
                 0.02);
    // Thornton's work of separation, which all goes when the contact snaps.
    double separation = 7.09 * cbrt(pow(work, 5) * pow(radius, 4) / (modulus * modulus));
    assert_share(run.energy.now.dissipated, separation, 0.02);
    finish(run.sim);
}

static void jkr_has_its_pull_off_force_and_its_gap(void **state) {
    (void)state;
    static const char *const overlaps[] = {"plain", "split", "fused"};
    for (int k = 0; k < COUNT_OF(overlaps); k++) {
        pull_apart("shape: plane, normal: [0, 0, 1]", 0.001, overlaps[k]);
        pull_apart("shape: sphere, radius: 0.003, position: [0, 0, -0.003]", 0.00075, overlaps[k]);
        pull_apart("shape: sphere, radius: 0.003, position: [0, 0, -0.003], fixed: true", 0.00075,
                   overlaps[k]);
        pull_apart("shape: mesh, fixed: true, vertices: [[-1, -1, 0], [2, -1, 0], [-1, 2, 0]], "
                   "triangles: [[0, 1, 2]]",
                   0.001, overlaps[k]);
    }
}

static void jkr_does_not_pull_before_the_bodies_have_touched(void **state) {
    (void)state;
    balanced_run run = begin(scene_from(
        "law: jkr\nmaterial: {adhesion: 0.5}\nbodies:\n- {shape: plane, normal: [0, 0, 1]}\n"
        "- {shape: sphere, radius: 0.001, position: [0, 0, 0.0010001]}"));
    go_on(&run, 100);
    assert_true(vec3_length(motion_of(run.sim, 1).velocity) == 0);
    assert_int_equal(simulation_summary(run.sim).contacts, 0);
    finish(run.sim);
}

static void jkr_without_adhesion_is_hertz_and_mindlin(void **state) {
    (void)state;
    scene_file("dt: 2.0e-5\ngenerate: {layout: gas, shape: sphere, grains: 64, fill: 0.4}");
    balanced_run sticky = begin(scene_under("s.yaml", "jkr", (option){0}));
    balanced_run usual = begin(scene_under("s.yaml", NULL, (option){0}));
    go_on(&sticky, 600);
    go_on(&usual, 600);
    assert_true(usual.energy.now.dissipated > 0.05 * usual.energy.start.kinetic);
    assert_share(sticky.energy.now.kinetic, usual.energy.now.kinetic, 1e-9);
    finish(sticky.sim);
    finish(usual.sim);
}

// The pair's entry gives the restitution, and the lower friction is still the mixing rule's.
static void the_table_of_pairs_replaces_the_mixing_rule(void **state) {
    (void)state;
    balanced_run run = begin(scene_from(
        "materials:\n  glass: {young: 1.0e9, friction: 0.1, restitution: 0.9}\n"
        "  steel: {young: 2.0e11, friction: 0.3, restitution: 0.8}\n  wood: {restitution: 0.7}\n"
        "pairs: [{between: [steel, glass], restitution: 0.4}]\nmaterial: glass\nbodies:\n"
        "- {shape: plane, normal: [0, 0, 1], material: steel}\n"
        "- {shape: sphere, radius: 0.01, position: [0, 0, 0.0101], velocity: [3, 0, -1]}\n"
        "- {shape: sphere, radius: 0.01, position: [0, 1, 0.0101], velocity: [0, 0, -1], "
        "material: wood}"));
    go_on(&run, lround(0.004 / run.sim->scene->dt));
    assert_share(motion_of(run.sim, 1).velocity.z, 0.4, 0.01);
    assert_share(3 - motion_of(run.sim, 1).velocity.x, 0.1 * 1.4, 0.01);
    assert_share(motion_of(run.sim, 2).velocity.z, 0.7, 0.01);
    finish(run.sim);
}

static void a_cube_face_on_has_the_papers_force_and_the_restitution(void **state) {
    (void)state;
    scene_file("bodies:\n- {shape: plane, normal: [0, 0, 1]}\n"
               "- {" CUBE ", scale: 0.01, position: [0, 0, -1.0e-7]}\n"
               "- {" CUBE ", scale: 0.01, position: [1, 0, 1.0e-6], velocity: [0, 0, -0.1]}");
    balanced_run run = begin(scene_under("s.yaml", "volume-potential", (option){0}));
    assert_share(force_on(run.sim, 1).z, 1e7 * 1e-11 / 0.01, 1e-6);
    go_on(&run, 400);
    assert_share(motion_of(run.sim, 2).velocity.z, 0.05, 0.01);
    finish(run.sim);
}

// LAMMPS's own figures after 100 steps.
static void the_chute_has_the_energies_of_lammps(void **state) {
    (void)state;
    const char *data = SOURCE_DIR "/../shared/data/lammps-chute/data.chute";
    if (!file_exists(data)) {
        skip();
    }
    assert_int_equal(symlink(data, "data.chute"), 0);
    balanced_run run = begin(scene_from(
        "law: hooke-history\ndt: 1.0e-4\ngravity: [0.4383711467890774, 0, -0.898794046299167]\n"
        "periodic: {x: [0, 40], y: [0, 20]}\nmaterial: {friction: 0.5}\n"
        "bodies: [{shape: sphere, file: data.chute, types: {2: {fixed: true}}}]"));
    go_on(&run, 100);
    double translation = 0;
    const body_set *bodies = &run.sim->bodies.set;
    for (const motion *m = bodies->motions; m < bodies->motions + bodies->moving; m++) {
        translation += vec3_dot(m->velocity, m->velocity) / m->inverse_mass / 2;
    }
    assert_share(translation, 784292.08, 1e-6);
    assert_share(run.energy.now.kinetic - translation, 1571.0968, 0.005);
    finish(run.sim);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_rolling_ball_slows_at_five_sevenths),
        cmocka_unit_test(rolling_friction_holds_a_ball_on_a_slope),
        cmocka_unit_test(jkr_has_its_pull_off_force_and_its_gap),
        cmocka_unit_test(jkr_does_not_pull_before_the_bodies_have_touched),
        cmocka_unit_test(jkr_without_adhesion_is_hertz_and_mindlin),
        cmocka_unit_test(the_table_of_pairs_replaces_the_mixing_rule),
        cmocka_unit_test(a_cube_face_on_has_the_papers_force_and_the_restitution),
        cmocka_unit_test(the_chute_has_the_energies_of_lammps),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
