// Polyhedra against closed forms and conservation laws.
#include "tests/sim/runs.h"

#include "kernels/law/restitution.h"

static const char *const integrators[] = {"verlet", "gear", "euler"};

static simulation *start_by(const scene *s, const char *integrator) {
    recipe r = recipe_default(s->kind, 1);
    r.variants[INTEGRATOR] = variant_find(INTEGRATOR, integrator, s->kind, &error);
    return start_with(s, &r, true);
}

// V = 0.1 and |S| = 1. Each centre is 0.45 from the overlap's, so L = 0.9.
static void the_force_is_y_v_over_l_with_its_damping(void **state) {
    (void)state;
    static const struct {
        const char *other;
        double young, reduced_mass;
    } cases[] = {
        {CUBE, 1e7, 1250},
        {CUBE ", material: {young: 3e7, density: 7500}", 1.5e7, 1875},
        {"shape: plane, normal: [1, 0, 0], position: [1, 0, 0], material: {young: rigid}", 2e7,
         2500},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        simulation *sim =
            start_by(scene_of(formatted("bodies: [{%s}, {" CUBE
                                        ", position: [0.9, 0, 0], velocity: [-2, 0, 0]}]",
                                        cases[i].other)),
                     "verlet");
        double damping =
            2 * damping_ratio(0.5) * sqrt(cases[i].young / 0.9 * cases[i].reduced_mass);
        assert_share(force_on(sim, 1).x, cases[i].young * 0.1 / 0.9 + 2 * damping, 1e-12);
        assert_within(hypot(force_on(sim, 1).y, force_on(sim, 1).z), 0, 1e-6);
        finish(sim);
    }
}

static void a_body_inside_another_gets_a_finite_force(void **state) {
    (void)state;
    simulation *sim = start_by(
        scene_from("bodies: [{" CUBE "}, {" CUBE ", scale: 0.2, position: [0.4, 0.4, 0.4]}]"),
        "verlet");
    double least_arm = 0.1 * cbrt(3 / (4 * M_PI));
    assert_share(vec3_length(force_on(sim, 1)), 1e7 * 0.008 * (1 / least_arm + 5 / least_arm) / 4,
                 1e-12);
    finish(sim);
}

// The friction angle of 0.6 is 30.96 degrees. Gravity is tilted instead of the floor.
static void a_block_sticks_below_the_friction_angle_and_slides_above(void **state) {
    (void)state;
    for (int i = 0; i < 2 * COUNT_OF(integrators); i++) {
        bool slides = i % 2;
        double angle = (slides ? 33 : 29) * M_PI / 180;
        simulation *sim =
            start_by(scene_of(formatted("gravity: [%.17g, 0, %.17g]\ndt: 1e-5\nbodies: [{shape: "
                                        "plane, normal: [0, 0, 1]}, {shape: polyhedron, "
                                        "scale: 0.01, vertices: [[0,0,0], [4,0,0], [0,4,0], "
                                        "[4,4,0], [0,0,1], [4,0,1], [0,4,1], [4,4,1]]}]",
                                        9.81 * sin(angle), -9.81 * cos(angle))),
                     integrators[i / 2]);
        advance(sim, 10000);
        double speed = motion_of(sim, 1).velocity.x;
        double place = sim->bodies.set.poses[place_of(sim, 1)].position.x;
        advance(sim, 10000);
        if (slides) {
            assert_share((motion_of(sim, 1).velocity.x - speed) / 0.1,
                         9.81 * (sin(angle) - 0.6 * cos(angle)), 0.01);
        } else {
            assert_within(sim->bodies.set.poses[place_of(sim, 1)].position.x, place, 1e-6);
        }
        finish(sim);
    }
}

// Gear's scheme holds the angular momentum only to its truncation error.
static void collisions_conserve_momentum_and_angular_momentum(void **state) {
    (void)state;
    static const char text[] =
        "dt: 1e-4\nbodies:\n"
        "- {" CUBE ", velocity: [0.4, 0.1, 0], spin: [0.3, -0.2, 0.5]}\n"
        "- {shape: polyhedron, vertices: [[0,0,0], [1.5,0,0], [0,1,0], [0,0,0.7]],\n"
        "   position: [1.4, 0.2, 0.2], velocity: [-1, 0, 0.1], spin: [0, 1, 0.2],\n"
        "   material: {density: 7800}}";
    for (int i = 0; i < COUNT_OF(integrators); i++) {
        simulation *sim = start_by(scene_from(text), integrators[i]);
        summary before = simulation_summary(sim);
        advance(sim, 10000);
        summary after = simulation_summary(sim);
        assert_true(before.contacts == 0 && after.kinetic_energy < 0.99 * before.kinetic_energy);
        assert_within(vec3_length(vec3_sub(after.momentum, before.momentum)), 0,
                      1e-11 * vec3_length(before.momentum));
        assert_within(vec3_length(vec3_sub(after.angular_momentum, before.angular_momentum)), 0,
                      (strcmp(integrators[i], "gear") == 0 ? 1e-6 : 1e-11) *
                          vec3_length(before.angular_momentum));
        finish(sim);
    }
}

static void every_integrator_gives_the_restitution(void **state) {
    (void)state;
    for (int i = 0; i < COUNT_OF(integrators); i++) {
        simulation *sim =
            start_by(scene_from("bodies: [{" CUBE "}, {" CUBE
                                ", position: [1.0001, 0, 0], velocity: [-0.1, 0, 0]}]"),
                     integrators[i]);
        advance(sim, 1000);
        assert_share(motion_of(sim, 1).velocity.x - motion_of(sim, 0).velocity.x, 0.05, 0.01);
        finish(sim);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_force_is_y_v_over_l_with_its_damping),
        cmocka_unit_test(a_body_inside_another_gets_a_finite_force),
        cmocka_unit_test(a_block_sticks_below_the_friction_angle_and_slides_above),
        cmocka_unit_test(collisions_conserve_momentum_and_angular_momentum),
        cmocka_unit_test(every_integrator_gives_the_restitution),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
