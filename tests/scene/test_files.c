#include "tests/scene/scenes.h"

static void every_key_arrives(void **state) {
    (void)state;
    scene *s = scene_from(
        "dt: 1e-4\nsettle: 7\ngravity: [0, 0, -9]\nperiodic: {y: [-1, 4]}\n"
        "shake: {acceleration: [2, 0, 0], frequency: 5}\nmaterial: {friction: 0.2}\nbodies:\n"
        "- {shape: polyhedron, vertices: [[0,0,0], [4,0,0], [0,1,0], [0,0,2]], scale: 0.5,\n"
        "   position: [1, 2, 3], orientation: [1, 0, 0, 1], velocity: [0, 0, -1],\n"
        "   spin: [7, 0, 0], material: {density: 7800}}\n"
        "- {" CUBE ", fixed: true, pivot: [9, 0, 0], velocity: [1, 0, 0], spin: [0, 0, 1]}\n"
        "- {" CUBE ", fixed: true, position: [5, 0, 0]}\n"
        "- {shape: plane, normal: [2, 0, 0], position: [-1, 0, 0], material: {young: rigid}}\n");
    assert_true(s->dt == 1e-4 && s->settle == 7 && s->gravity.z == -9);
    assert_true(s->shake.x == 2 && s->shake_frequency == 5);
    assert_true(!s->periodic[0] && s->periodic[1] && s->low[1] == -1 && s->high[1] == 4);
    // A quarter turn about z takes x to y.
    assert_at(vertex_of(s, 0, 1), 1, 4, 3);
    assert_at(s->bodies[0].position, 1 - 0.125, 2.5, 3.25);
    assert_at(s->bodies[0].velocity, 0, 0, -1);
    assert_at(s->bodies[0].spin, 7, 0, 0);
    material m = s->materials[s->bodies[0].material];
    assert_true(m.density == 7800 && m.friction == 0.2 && m.young == 1e7 && m.restitution == 0.5);
    assert_at(s->bodies[1].pivot, 9, 0, 0);
    assert_at(s->bodies[1].velocity, 1, 0, 0);
    assert_at(s->bodies[2].pivot, 5.5, 0.5, 0.5);
    assert_true(!s->bodies[0].fixed && s->bodies[3].fixed);
    assert_at(quat_rotate(s->bodies[3].orientation, (vec3){0, 0, 1}), 1, 0, 0);
    assert_true(isinf(s->materials[s->bodies[3].material].young));
    assert_int_equal(s->shape_count, 3);
    assert_int_equal(s->material_count, 3);
    scene_free(s);
}

#define ONE_CUBE "bodies: [{" CUBE "}]\n"

static void nonsense_is_refused_with_its_place(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"just words", "s.yaml:1: expected a map"},
        {"dt: 1", "no bodies"},
        {ONE_CUBE "gravty: [0, 0, 1]",
         "s.yaml:2: gravty: unknown key 'gravty'; did you mean 'gravity'"},
        {ONE_CUBE "dt: 0", "s.yaml:2: dt: must be greater than 0"},
        {ONE_CUBE "dt: 2,5", "decimal point"},
        {ONE_CUBE "settle: 1.5", "s.yaml:2: settle: expected a whole number"},
        {ONE_CUBE "gravity: [0, .nan, 0]", "s.yaml:2: gravity: expected a finite number"},
        {ONE_CUBE "gravity: [0, 1]", "expected 3 numbers"},
        {ONE_CUBE "shake: {frequency: 1}", "s.yaml:2: shake: needs both"},
        {ONE_CUBE "material: {restitution: 1.1}", "s.yaml:2: restitution: must be from 0 to 1"},
        {ONE_CUBE "material: {density: -1}", "density: must be greater"},
        {ONE_CUBE "periodic: {x: [1, 0]}", "s.yaml:2: x: expected [low, high]"},
        {ONE_CUBE "periodic: {x: [0, 1.5]}", "s.yaml:2: x: the periodic box is too short"},
        {"bodies: {" CUBE "}", "expected a list"},
        {"bodies: [{shpae: plane}]", "did you mean 'shape'"},
        {"bodies: [{shape: polyhedra}]", "did you mean 'polyhedron'"},
        {"bodies: [{shape: sphere, radius: 0}]", "radius: must be greater than 0"},
        {"bodies: [{shape: polyhedron}]", "either `vertices` or `file`"},
        {"bodies: [{shape: polyhedron, vertices: []}]", "vertices: the points enclose no volume"},
        {"bodies: [{shape: polyhedron, file: absent.stl}]", "absent.stl"},
        {"bodies: [{" CUBE ", orientation: [0, 0, 0, 0]}]", "orientation: is no rotation"},
        {"bodies: [{" CUBE ", pivot: [0, 0, 0]}]", "pivot: only a body with `fixed: true`"},
        {"bodies: [{" CUBE ", position: [1e300, 0, 0]}]", "position: must be no longer"},
        {"bodies: [{shape: plane, normal: [0, 0, 0]}]", "normal: must not be zero"},
        {"bodies: [{shape: plane, normal: [0, 0, 1], fixed: no}]", "always fixed"},
        {"periodic: {x: [0, 9]}\nbodies: [{shape: plane, normal: [1, 0, 1]}]",
         "s.yaml:2: normal: a plane must be parallel to the periodic axis x"},
        {"periodic: {x: [0, 9]}\nbodies: [{shape: plane, normal: [0, 0, 1], spin: [0, 1, 0]}]",
         "spin: the plane would not stay parallel"},
        {"bodies: [{" CUBE "}, {shape: plane, normal: [0, 0, 1]}]\nmaterial: {young: rigid}",
         "s.yaml:2: young: the moving body 0 and body 1 (line 1) are both rigid"},
        {"generate: {layuot: gas}", "did you mean 'layout'"},
        {"generate: {layout: gas, radius: 1}", "radius: unknown key"},
        {"generate: {layout: gas, shape: plane}", "cannot be a grain"},
        {"generate: {layout: gas, corners: 2}", "corners: expected a whole number from 3"},
        {"generate: {layout: gas, corners: 3}", "a polyhedron needs at least four"},
        {"generate: {layout: gas, semi_axes: [1, 0, 1]}", "semi_axes: must all be greater"},
        {"generate: {layout: gas}\nperiodic: {x: [0, 1]}", "s.yaml:2: periodic: cannot be given"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        assert_null(try_scene(scene_file(cases[i][0]), 0, (option){0}));
        assert_contains(error.message, cases[i][1]);
        assert_int_equal(error.kind, FAILURE_INPUT);
    }
}

static void bad_requests_are_refused(void **state) {
    (void)state;
    assert_null(try_scene("larg-drum", 0, (option){0}));
    assert_contains(error.message, "did you mean 'large-drum'");
    assert_contains(error.message, "heap");
    assert_null(try_scene("gas", 0, (option){"corners", "4.5"}));
    assert_contains(error.message, "option corners: expected a whole number");
    assert_null(try_scene(scene_file(ONE_CUBE), 10, (option){0}));
    assert_contains(error.message, "`grains` cannot be chosen");
    assert_null(try_scene("s.yaml", 0, (option){"size_ratio", "2"}));
    assert_contains(error.message, "`size_ratio` cannot be chosen");
}

// For unit cubes k = Y / (2 * 0.5), and the reduced mass is half of one's.
static void the_default_step_follows_the_stiffest_contact(void **state) {
    (void)state;
    double plain = 0.025 / sqrt(1e7 / 1250);
    scene *s = scene_from(ONE_CUBE);
    assert_within(s->dt / plain, 1, 1e-12);
    scene_free(s);
    s = scene_from("bodies: [{" CUBE "}, {" CUBE ", fixed: true, material: {young: rigid}}]");
    assert_within(s->dt / plain, sqrt(0.5), 1e-12);
    scene_free(s);
    // Critical damping rebounds with exp(-2).
    s = scene_from(ONE_CUBE "material: {restitution: 0.1353352832366127}");
    assert_within(s->dt / plain, 1 / 5.4, 1e-6);
    scene_free(s);
}

static void a_tiny_restitution_is_raised_with_a_warning(void **state) {
    (void)state;
    scene *s = scene_from(ONE_CUBE "material: {restitution: 0}");
    assert_true(s->materials[0].restitution == 0.01);
    assert_int_equal(s->warning_count, 1);
    assert_contains(s->warnings[0], "0.01");
    scene_free(s);
}

// A tetrahedron 1 cm across, where single precision resolves 0.03 mm.
static void a_scan_far_from_the_origin_keeps_its_digits(void **state) {
    (void)state;
#define A "500.00012 -500.00034 499.99987\r\n"
#define B "500.01013 -500.00034 499.99987\r\n"
#define C "500.00012 -499.99033 499.99987\r\n"
#define D "500.00012 -500.00034 500.00988\r\n"
#define FACES "3 0 2 1\r\n3 0 1 3\r\n3 1 2 3\r\n3 0 3 2\r\n"
#define FACET(a, b, c)                                                                             \
    "facet normal 0 0 1\nouter loop\n vertex " a " vertex " b " vertex " c "endloop\nendfacet\n"
    static const char *const files[][2] = {
        {"far/t.OBJ", "v " A "v " B "v " C "v " D "f 1 3 2\nf 1 2 4\nf 2 3 4\nf 1 4 3\n"},
        {"far/t.off", "OFF\n4 4 0\n" A B C D FACES},
        {"far/t.stl",
         "solid t\n" FACET(A, C, B) FACET(A, B, D) FACET(B, C, D) FACET(A, D, C) "endsolid t\n"},
        {"far/t.ply",
         "ply\nformat ascii 1.0\nelement vertex 4\nproperty double x\nproperty double y\n"
         "property double z\nelement face 4\nproperty list uchar int vertex_indices\n"
         "end_header\n" A B C D FACES},
    };
    assert_true(folder_make("far", &error));
    for (int i = 0; i < COUNT_OF(files); i++) {
        write_scratch(files[i][0], files[i][1], strlen(files[i][1]));
        char text[64];
        snprintf(text, sizeof text, "bodies: [{shape: polyhedron, file: %s}]", files[i][0] + 4);
        write_scratch("far/s.yaml", text, strlen(text));
        scene *s = scene_or_skip("far/s.yaml");
        assert_within(shape_of(s, 0)->volume / (pow(0.01001, 3) / 6), 1, 1e-6);
        assert_within(s->bodies[0].position.x, 500.00012 + 0.01001 / 4, 1e-8);
        assert_int_equal(s->warning_count, 0);
        scene_free(s);
    }
}

static uint64_t hash_of(const char *name, long grains, option setting) {
    scene *s = scene_named(name, grains, setting);
    uint64_t hash = s->hash;
    scene_free(s);
    return hash;
}

static void every_option_changes_the_hash(void **state) {
    (void)state;
    const char *file =
        scene_file("generate: {layout: gas, grains: 20, size_ratio: 2} # and a comment");
    const char clumps[] = "generate: {layout: gas, shape: clump}";
    write_scratch("clumps.yaml", clumps, strlen(clumps));
    uint64_t plain = hash_of(file, 0, (option){0});
    assert_int_equal(plain, hash_of(file, 20, (option){"skin", "0.1"}));
    assert_int_not_equal(plain, hash_of(file, 21, (option){0}));
    for (const parameter *p = scene_parameters; p->name; p++) {
        if (p->least == p->most) {
            continue; // it is no number
        }
        bool of_meshes = strstr("triangles concavity margin", p->name) != NULL;
        char *value = formatted("%.6g", p->most > 1 ? greater(6, p->least) : 0.75 * p->most);
        const char *name = of_meshes                                ? "mesh-bed"
                           : strcmp(p->name, "spheres") == 0        ? "clumps.yaml"
                           : strcmp(p->name, "wall_triangles") == 0 ? "drum"
                                                                    : file;
        assert_int_not_equal(hash_of(name, 20, (option){0}),
                             hash_of(name, 20, (option){p->name, value}));
        free(value);
    }
    assert_int_not_equal(hash_of("packing", 2000, (option){0}),
                         hash_of("packing", 3000, (option){0}));
}

static void a_stack_is_the_same_scene_as_its_list(void **state) {
    (void)state;
#define BALL "- {shape: sphere, radius: 0.04, "
    scene *stack = scene_from(
        "bodies:\n" BALL "position: [0, 0, 0.1],\n"
        "   stack: {count: [2, 1, 3], pitch: [0.1, 0.1, 0.1], stagger: [0.05, 0, 0]}}\n");
    scene *list = scene_from("bodies:\n" BALL "position: [0, 0, 0.1]}\n" BALL
                             "position: [0.1, 0, 0.1]}\n" BALL "position: [0.05, 0, 0.2]}\n" BALL
                             "position: [0.15, 0, 0.2]}\n" BALL "position: [0, 0, 0.3]}\n" BALL
                             "position: [0.1, 0, 0.3]}\n");
    assert_int_equal(stack->tile_hash, list->tile_hash);
    scene_free(stack);
    scene_free(list);
    static const char *const bad[][2] = {
        {"bodies:\n" BALL "stack: {count: [2, 2, 2]}}", "needs both"},
        {"bodies:\n" BALL "stack: {count: [2, 2], pitch: [1, 1, 1]}}", "3 whole numbers"},
        {"bodies:\n" BALL "stack: {count: [999, 999, 999], pitch: [1, 1, 1]}}", "may have"}};
#undef BALL
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
        assert_null(try_scene(scene_file(bad[i][0]), 0, (option){0}));
        assert_non_null(strstr(error.message, bad[i][1]));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_key_arrives),
        cmocka_unit_test(nonsense_is_refused_with_its_place),
        cmocka_unit_test(bad_requests_are_refused),
        cmocka_unit_test(the_default_step_follows_the_stiffest_contact),
        cmocka_unit_test(a_tiny_restitution_is_raised_with_a_warning),
        cmocka_unit_test(a_scan_far_from_the_origin_keeps_its_digits),
        cmocka_unit_test(every_option_changes_the_hash),
        cmocka_unit_test(a_stack_is_the_same_scene_as_its_list),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
