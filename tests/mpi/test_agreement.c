// Divided simulations against undivided ones. With DEMBENCH_TEST_ALL set, every scene gets every
// decomposition and exchange on every count of ranks.
#include "tests/mpi/launch.h"

// Rough, fast and dense, so that contacts with friction last while their grains change rank.
#define GAS_WITH(keys)                                                                             \
    "dt: 2.0e-5\nsettle: 150\nmaterial: {young: 1.0e6}\n"                                          \
    "generate: {layout: gas, grains: 120, fill: 0.3, speed: 2" keys "}\n"

static const char gas[] = GAS_WITH("");

static void check(const char *text, const char *grains, const char *integrator, const char *threads,
                  bool all) {
    all = all || getenv("DEMBENCH_TEST_ALL");
    process_result result =
        launch(0, (const char *[]){"mpirun", "-n", "8", AGREEMENT, scene_file(text), grains,
                                   integrator, threads, all ? "all" : "some", NULL});
    print_message("%s", result.output);
    json_t *runs = parse_lines(result.output);
    assert_true(json_array_size(runs) >= 2);
    long emigrants = 0;
    for (size_t i = 0; i < json_array_size(runs); i++) {
        const json_t *run = json_array_get(runs, i);
        assert_true(json_get_flag(run, "same_contacts"));
        assert_true(json_get_integer(run, "contacts", 0) > 0);
        assert_within(json_get_number(run, "off", NAN), 0, 1e-9);
        emigrants += json_get_integer(run, "emigrants", 0);
    }
    assert_true(emigrants > 0);
    json_decref(runs);
    process_result_free(&result);
}

static void every_variant_agrees(void **state) {
    (void)state;
    check(gas, "sphere", "verlet", "1", true);
}

static void shape_agrees(void **state) {
    check(gas, *state, "verlet", "1", false);
}

static void mesh_agrees(void **state) {
    (void)state;
    check(GAS_WITH(", triangles: 20"), "mesh", "verlet", "1", false);
}

static void the_integrators_memory_migrates(void **state) {
    (void)state;
    check(gas, "polyhedron", "gear", "1", false);
}

static void ranks_have_threads(void **state) {
    (void)state;
    check(gas, "sphere", "verlet", "2", false);
}

static void turning_walls_span_the_ranks(void **state) {
    (void)state;
    check("dt: 2.0e-5\nsettle: 1200\ngravity: [0, 0, -300]\n"
          "generate: {layout: drum, grains: 100, radius: 0.07, length: 0.08, spin: 30}\n",
          "polyhedron", "verlet", "1", false);
}

static void check_bowl(const char *grain, const char *bowl) {
    char *text = formatted(
        "dt: 2.0e-5\nsettle: 800\nmaterial: {young: 3e6}\ngravity: [60, 0, -200]\nbodies:\n"
        "- {shape: %s, fill: {box: [[-0.04, -0.04, 0], [0.04, 0.04, 0.07]], count: 40, seed: 1}}\n"
        "- {shape: %s, fixed: true, spin: [0, 0, 20], pivot: [0, 0, 0]}\n",
        grain, bowl);
    check(text, "", "verlet", "1", false);
    free(text);
}

static void polyellipsoids_meet_a_mesh_on_any_rank(void **state) {
    (void)state;
    check_bowl("polyellipsoid, semi_axes: [0.007, 0.004, 0.003, 0.006, 0.005, 0.003]",
               "mesh, revolve: {profile: [[0, 0], [0.02, 0.004], [0.06, 0.04], [0.06, 0.2]]}");
}

static void polyhedra_meet_a_mesh_on_any_rank(void **state) {
    (void)state;
    check_bowl("polyhedron, scale: 0.007, vertices: [[0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 0], "
               "[0, 0, 1], [1, 0, 1], [0, 1, 1], [1, 1, 1]]",
               "mesh, revolve: {profile: [[0, 0], [0.02, 0.004], [0.06, 0.04], [0.06, 0.2]]}");
}

static void spheres_meet_a_polyhedron_on_any_rank(void **state) {
    (void)state;
    check_bowl(
        "sphere, radius: 0.006",
        "polyhedron, vertices: [[0, 0, 0.01], [0.2, 0, 0], [-0.1, 0.2, 0], [-0.1, -0.2, 0]]");
}

static void clumps_meet_a_mesh_on_any_rank(void **state) {
    (void)state;
    check_bowl("clump, scale: 0.001, spheres: [[0, 0, 0, 4], [4, 0, 0, 3], [1, 3, 0, 3]]",
               "mesh, revolve: {profile: [[0, 0], [0.02, 0.004], [0.06, 0.04], [0.06, 0.2]]}");
}

static void tiles_are_made_in_parallel(void **state) {
    (void)state;
    const char *text = "dt: 2.0e-5\nsettle: 600\ngravity: [300, 0, -300]\n"
                       "bodies: [{shape: plane, normal: [0, 0, 1]}]\n"
                       "generate: {layout: packing, grains: 3000, depth: 2}\n";
    scene *s = scene_from(text);
    assert_true(s->tiles[0] * s->tiles[1] > 1);
    scene_free(s);
    check(text, "sphere", "verlet", "1", false);
}

// The pair sticks while it flies past a third sphere and through the periodic boundary. Five of
// eight ranks have no body.
static void a_sticking_contact_changes_rank(void **state) {
    (void)state;
    check("dt: 1.0e-4\nperiodic: {x: [0, 10]}\nmaterial: {friction: 5, young: 1.0e5}\nbodies:\n"
          "- {shape: sphere, radius: 0.5, position: [1, 0, 0], velocity: [700, 0, 0.01]}\n"
          "- {shape: sphere, radius: 0.5, position: [1, 0.9, 0], velocity: [700, 0, 0]}\n"
          "- {shape: sphere, radius: 0.5, position: [5, 2, 0]}\n",
          "", "verlet", "1", false);
}

#define SHAPE_TEST(name)                                                                           \
    { name "_agrees", shape_agrees, NULL, NULL, (void *)(name) }

int main(int argc, char **argv) {
    cmocka_set_test_filter(argc > 1 ? argv[1] : NULL);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_variant_agrees),
        SHAPE_TEST("polyhedron"),
        SHAPE_TEST("polygon"),
        SHAPE_TEST("ellipsoid"),
        SHAPE_TEST("polyellipsoid"),
        SHAPE_TEST("clump"),
        cmocka_unit_test(clumps_meet_a_mesh_on_any_rank),
        cmocka_unit_test(mesh_agrees),
        cmocka_unit_test(the_integrators_memory_migrates),
        cmocka_unit_test(ranks_have_threads),
        cmocka_unit_test(turning_walls_span_the_ranks),
        cmocka_unit_test(polyellipsoids_meet_a_mesh_on_any_rank),
        cmocka_unit_test(polyhedra_meet_a_mesh_on_any_rank),
        cmocka_unit_test(spheres_meet_a_polyhedron_on_any_rank),
        cmocka_unit_test(tiles_are_made_in_parallel),
        cmocka_unit_test(a_sticking_contact_changes_rank),
    };
    void *folder = NULL;
    if (enter_scratch(&folder) != 0) {
        return 1;
    }
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    return leave_scratch(&folder) || failed;
}
