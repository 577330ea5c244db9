// How clumps move: against spheres, against statics, and against each other way of stepping.
#include "tests/sim/runs.h"

static const char *const overlaps[] = {"plain", "culled"};

static simulation *start(const scene *s, const char *overlap, int threads, const option_list *set) {
    recipe r = recipe_default(s->kind, threads);
    r.variants[OVERLAP] = variant_find(OVERLAP, overlap, s->kind, &error);
    r.options = set;
    return start_with(s, &r, false);
}

static double distance(vec3 a, vec3 b) {
    return vec3_length(vec3_sub(a, b));
}

#define VALLEY                                                                                     \
    "- {shape: mesh, fixed: true, velocity: [0, 0.05, 0], triangles: [[0, 1, 2], [0, 1, 3]], "     \
    "vertices: [[0.1, -1, 0.001], [0.1, 1, 0.001], [0.13, 0, 0.002], [0.07, 0, 0.002]]}\n"

// Grains meet each other, a plane, a fixed grain, the crease of a mesh, and a polyhedron.
static scene *obstacle_course(const char *law, const char *grain) {
    return scene_of(formatted(
        "law: %s\ngravity: [0, 0, -9.81]\n"
        "material: {young: 1e6, friction: 0.4, rolling_friction: 0.05, adhesion: %g}\nbodies:\n"
        "- {%s, position: [0, 0, 0.0051], velocity: [0.2, 0, 0], spin: [3, -20, 5]}\n"
        "- {%s, position: [0.011, 0.002, 0.0052]}\n"
        "- {%s, position: [0.052, 0.001, 0.0149], velocity: [0, 0, -0.1]}\n"
        "- {%s, position: [0.1002, 0, 0.0061]}\n"
        "- {%s, position: [0.2, 0.001, 0.0151], velocity: [0.02, 0, -0.1]}\n"
        "- {%s, position: [0.05, 0, 0.005], fixed: true}\n"
        "- {shape: polyhedron, fixed: true, vertices: [[0.2, 0, 0.01], [0.18, 0, 0], "
        "[0.22, 0.02, 0], [0.22, -0.02, 0]]}\n" VALLEY "- {shape: plane, normal: [0, 0, 1]}\n",
        law, strcmp(law, "jkr") == 0 ? 0.5 : 0, grain, grain, grain, grain, grain, grain));
}

static void a_clump_of_one_sphere_moves_as_that_sphere(void **state) {
    (void)state;
    static const char *const laws[] = {"hertz-mindlin", "linear-spring", "jkr"};
    for (int k = 0; k < 2 * COUNT_OF(laws); k++) {
        const char *law = laws[k / 2];
        simulation *spheres =
            start(obstacle_course(law, "shape: sphere, radius: 0.005"), "plain", 1, NULL);
        scene *s = obstacle_course(law, "shape: clump, spheres: [[0, 0, 0, 0.005]]");
        // Only among clumps can a spin bring a surface nearer, which the step allows for.
        assert_share(s->dt, spheres->scene->dt, 0.05);
        s->dt = spheres->scene->dt;
        simulation *clumps = start(s, overlaps[k % 2], 1, NULL);
        advance(spheres, lround(0.03 / s->dt));
        advance(clumps, spheres->step);
        for (int id = 0; id < 5; id++) {
            motion wanted = motion_of(spheres, id);
            assert_true(distance(wanted.spin, s->bodies[id].spin) > 0.01);
            assert_within(distance(motion_of(clumps, id).velocity, wanted.velocity), 0, 1e-9);
            assert_within(distance(motion_of(clumps, id).spin, wanted.spin), 0, 1e-7);
        }
        finish(spheres);
        finish(clumps);
    }
}

// Its feet are small and close together, and its twist pulls their springs in three directions. If
// the feet shared a history or lost it, the clump would creep round instead of swinging back.
static void each_sphere_keeps_its_own_friction(void **state) {
    (void)state;
    static const char *const floors[] = {
        "shape: plane, normal: [0, 0, 1]",
        "shape: mesh, vertices: [[-1, -1, 0], [2, -1, 0], [-1, 2, 0]], triangles: [[0, 1, 2]]",
        ("shape: clump, spheres: [[1, 0, -1, 1], [-0.5, 0.8660254037844386, -1, 1], "
         "[-0.5, -0.8660254037844386, -1, 1]], scale: 0.001")};
    const double foot = 0.001;
    const double spin = 0.01;
    for (int k = 0; k < 2 * COUNT_OF(floors); k++) {
        scene *s = scene_of(formatted(
            "dt: 1e-6\ngravity: [0, 0, -9.81]\nmaterial: {friction: 1}\nlaw: linear-spring\n"
            "linear_spring: {normal: 1e6, tangential: 1e6}\nbodies:\n"
            "- {shape: clump, scale: %g, spheres: [[1, 0, 0.5, 0.5], [0, 0, 12, 10], "
            "[-0.5, 0.8660254037844386, 0.5, 0.5], [-0.5, -0.8660254037844386, 0.5, 0.5]]}\n"
            "- {%s, fixed: true}\n",
            foot, floors[k / 2]));
        const shape *form = shape_of(s, 0);
        double density = s->materials[0].density;
        double moment = density * lesser(form->inertia.x, form->inertia.z);
        s->bodies[0].position.z -= density * form->volume * 9.81 / 3e6;
        s->bodies[0].spin.z = spin;
        // A list that is made anew in every step.
        simulation *sim = start(s, overlaps[k % 2], 1, &(option_list){&(option){"skin", "0"}, 1});
        double frequency = sqrt(3e6 * foot * foot / moment);
        advance(sim, lround(M_PI / frequency / s->dt));
        assert_share(motion_of(sim, 0).spin.z, -spin, 0.01);
        finish(sim);
    }
}

static scene *gas_of(const char *constants, int spheres) {
    return scene_of(
        formatted("dt: 1e-5\nmaterial: {young: 1e6, %s}\ngenerate: {layout: gas, shape: "
                  "clump, spheres: %d, grains: 60, fill: 0.2, speed: 1}",
                  constants, spheres));
}

static void an_elastic_gas_keeps_its_energy_and_momentum(void **state) {
    (void)state;
    simulation *sim = simulation_create(gas_of("friction: 0, restitution: 1", 4),
                                        (recipe[]){recipe_default(SHAPE_CLUMP, 1)});
    sim->keeps_energy = true;
    assert_ran(simulation_start(sim, &error));
    summary first = simulation_summary(sim);
    advance(sim, full_or_brief(5000, 1500));
    summary last = simulation_summary(sim);
    energy_terms terms = {0};
    simulation_add_energy(sim, &terms);
    assert_true(sim->threads[0].contacts_found > 1000);
    assert_share(last.kinetic_energy + terms.contact_potential, first.kinetic_energy, 1e-3);
    assert_within(distance(last.momentum, first.momentum), 0, 1e-14);
    finish(sim);
}

// Clumps of three kinds, in a box that is periodic along y, on walls of every kind.
static scene *mixed_bed(const char *law) {
    char *text = formatted(
        "law: %s\ndt: 2e-5\ngravity: [30, 100, -300]\nperiodic: {y: [0, 0.05]}\n"
        "material: {young: 3e6, rolling_friction: 0.1, adhesion: %g}\nbodies:\n"
        "- {shape: plane, normal: [0, 0, 1]}\n- {shape: plane, normal: [-1, 0, 0], position: "
        "[0.05, "
        "0, 0]}\n"
        "- {shape: clump, fixed: true, spheres: [[0, 0, 0, 0.004], [0.005, 0, 0, 0.004]], "
        "position: "
        "[0.03, 0.01, 0], spin: [0, 0, 30]}\n"
        "- {shape: mesh, fixed: true, position: [0.015, 0.03, 0], spin: [0, 0, 20], revolve: "
        "{profile: [[0, 0.004], [0.012, 0.001], [0.015, 0.003]], facets: 7}}\n",
        law, strcmp(law, "jkr") == 0 ? 1.0 : 0);
    static const char *const kinds[] = {
        "[0, 0, 0, 3], [3, 0, 0, 2]", "[0, 0, 0, 4]",
        "[2, 0, 0, 2], [-2, 0, 0, 2], [0, 2, 0, 2], [0, -2, 0, 2], [0, 0, 2, 2]"};
    for (int i = 0; i < 48; i++) {
        char *longer =
            formatted("%s- {shape: clump, scale: 0.001, spheres: [%s], position: [%g, %g, %g], "
                      "orientation: [1, %d, %d, 2]}\n",
                      text, kinds[i % 3], 0.006 + 0.012 * (i & 3), 0.012 * (i >> 2 & 3),
                      0.01 + 0.0101 * (i >> 4), i % 5, i % 7);
        free(text);
        text = longer;
    }
    scene *s = scene_of(text);
    simulation *sim = start(s, "culled", 1, NULL);
    advance(sim, 800);
    simulation_export(sim, s);
    simulation_destroy(sim);
    return s;
}

static void threads_and_fusion_change_no_bit(void **state) {
    (void)state;
    static const char *const laws[] = {"hertz-mindlin", "jkr"};
    static struct {
        int threads;
        option setting;
    } ways[] = {{2}, {3}, {1, {"fused", "false"}}, {2, {"fused", "false"}}};
    for (int l = 0; l < COUNT_OF(laws); l++) {
        scene *s = mixed_bed(laws[l]);
        const int steps = full_or_brief(150, 40);
        simulation *usual = start(s, "culled", 1, NULL);
        advance(usual, steps);
        summary wanted = simulation_summary(usual);
        assert_true(wanted.contacts > 30 && usual->rebuilds > 2);
        for (int k = 0; k < COUNT_OF(ways); k++) {
            option_list options = {&ways[k].setting, ways[k].setting.name != NULL};
            simulation *sim = start(s, "culled", ways[k].threads, &options);
            advance(sim, steps / 2);
            assert_true(simulation_summary(sim).contacts > 0);
            advance(sim, steps / 2);
            assert_int_equal(simulation_summary(sim).contacts, wanted.contacts);
            assert_int_equal(simulation_summary(sim).state_hash, wanted.state_hash);
            simulation_destroy(sim);
        }
        simulation *plain = start(s, "plain", 1, NULL);
        advance(plain, steps);
        for (int id = 0; id < s->body_count; id++) {
            assert_within(distance(motion_of(plain, id).velocity, motion_of(usual, id).velocity), 0,
                          1e-8);
        }
        simulation_destroy(plain);
        finish(usual);
    }
}

// A strip of mesh at z = 0, and a clump whose centre of mass is about to cross it.
static bool falls_past_a_strip(const char *spheres) {
    scene *s = scene_of(
        formatted("dt: 1e-5\nmaterial: {young: 1e3}\nbodies:\n"
                  "- {shape: clump, spheres: [%s], position: [0, 0, 0.01], velocity: [0, 0, -10]}\n"
                  "- {shape: mesh, fixed: true, triangles: [[0, 1, 2]], "
                  "vertices: [[-0.002, -1, 0], [0.002, -1, 0], [0, 1, 0]]}\n",
                  spheres));
    simulation *sim = start(s, "culled", 1, NULL);
    bool ran = simulation_advance(sim, 200, &error);
    finish(sim);
    return ran;
}

static void only_a_solid_centre_passes_through_a_mesh(void **state) {
    (void)state;
    assert_true(falls_past_a_strip("[-0.01, 0, 0, 0.005], [0.01, 0, 0, 0.005]"));
    assert_false(falls_past_a_strip("[-0.003, 0, 0, 0.005], [0.003, 0, 0, 0.005]"));
    assert_contains(error.message, "body 0 passes through the mesh of body 1");
}

// Dropped on one end, it rebounds at the default step as it does at a tenth of that.
static void the_default_step_resolves_a_glancing_impact(void **state) {
    (void)state;
    vec3 spins[2];
    for (int k = 0; k < 2; k++) {
        scene *s = scene_from(
            "bodies:\n- {shape: clump, spheres: [[0, 0, 0.00501, 0.005], [0.03, 0, 0.012, 0.005]], "
            "velocity: [0, 0, -1]}\n- {shape: plane, normal: [0, 0, 1]}\n");
        s->dt /= k ? 10 : 1;
        simulation *sim = start(s, "culled", 1, NULL);
        advance(sim, k ? 10000 : 1000);
        assert_int_equal(simulation_summary(sim).contacts, 0);
        spins[k] = motion_of(sim, 0).spin;
        finish(sim);
    }
    assert_true(spins[1].y > 10);
    assert_share(spins[0].y, spins[1].y, 0.01);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_clump_of_one_sphere_moves_as_that_sphere),
        cmocka_unit_test(each_sphere_keeps_its_own_friction),
        cmocka_unit_test(an_elastic_gas_keeps_its_energy_and_momentum),
        cmocka_unit_test(threads_and_fusion_change_no_bit),
        cmocka_unit_test(only_a_solid_centre_passes_through_a_mesh),
        cmocka_unit_test(the_default_step_resolves_a_glancing_impact),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
