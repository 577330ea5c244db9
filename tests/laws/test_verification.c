// The drivers find every law right by every path, and find wrong ones wrong.
#include "support/json.h"
#include "support/process.h"
#include "tests/scene/scenes.h"

#define WALLS                                                                                      \
    "materials: {a: {friction: 0.3}, b: {young: 3.0e7, restitution: 0.8}}\nmaterial: a\n"          \
    "pairs: [{between: [a, b], friction: 0.5}]\n"

// Rough, fast and dense, so that the list is rebuilt and bodies wrap while contacts last.
static const char gas[] = "dt: 2.0e-5\nsettle: 300\nmaterial: {young: 1.0e6}\n"
                          "generate: {layout: gas, grains: 100, fill: 0.35, speed: 2}\n";

// Grains on a plane, a fixed grain and a shallow valley of two meshes, all of another material.
#define DISH(fixed)                                                                                \
    WALLS                                                                                          \
    "dt: 2.0e-5\nsettle: 2500\ngravity: [20, 0, -100]\n"                                           \
    "generate: {layout: heap, shape: sphere, grains: 40}\nbodies:\n"                               \
    "- {shape: plane, normal: [-1, 0, 0], position: [0.05, 0, 0], material: b, spin: [3, 0, 0]}\n" \
    "- {" fixed ", position: [0.01, 0.01, -0.012], fixed: true}\n"                                 \
    "- {shape: mesh, fixed: true, material: b, triangles: [[0, 1, 2]], "                           \
    "vertices: [[-1, 0, -0.004], [1, 0, -0.004], [0, 1, 0.03]]}\n"                                 \
    "- {shape: mesh, fixed: true, triangles: [[0, 1, 2]], "                                        \
    "vertices: [[-1, 0, -0.004], [1, 0, -0.004], [0, -1, 0.03]]}\n"

static const char dish[] = DISH("shape: sphere, radius: 0.01");
static const char dish_for_clumps[] =
    DISH("shape: clump, spheres: [[0, 0, 0, 0.01], [0.005, 0, 0, 0.01]]");

// The words are apart by spaces, and the first is a driver. Returns the record's reason, or "ok".
static char *verdict_of(char *words) {
    string_list command = {0};
    char *rest = NULL;
    const char *driver = strtok_r(words, " ", &rest);
    bool own = strstr(driver, "forgetful") || strstr(driver, "own-loads");
    string_list_add(&command, "%s/%s", own ? OWN_DRIVERS : DRIVERS, driver);
    for (const char *word; (word = strtok_r(NULL, " ", &rest));) {
        string_list_add(&command, "%s", word);
    }
    string_list_extend(&command, (const char *[]){"--scene=s.yaml", "--seconds=0",
                                                  "--set=frames=40", "--pin-from=none", NULL});
    process_result result;
    process_run(&(process_request){.arguments = string_list_view(&command),
                                   .environment = (const char *[]){"DEMBENCH_FAULTS=", NULL}},
                &result, &error);
    json_t *record = json_loads(result.output, 0, NULL);
    assert_true(json_get_flag(record, "verified"));
    char *verdict = formatted("%s", json_get_text(record, "reason", "ok"));
    assert_true(strcmp(verdict, "ok") != 0 ||
                json_get_number(json_object_get(record, "work"), "contacts", 0) > 1);
    json_decref(record);
    process_result_free(&result);
    string_list_free(&command);
    free(words);
    return verdict;
}

#define assert_verdict(wanted, ...)                                                                \
    do {                                                                                           \
        char *verdict = verdict_of(formatted(__VA_ARGS__));                                        \
        assert_contains(verdict, wanted);                                                          \
        free(verdict);                                                                             \
    } while (0)

static void every_law_of_spheres_is_right_by_every_path(void **state) {
    (void)state;
    static const char *const laws[] = {"hertz-mindlin", "linear-spring", "hooke-history", "jkr"};
    static const char *const paths[] = {"--threads=2", "--set=fused=false --integrator=gear",
                                        "--overlap=split --set=pair_order=unsorted"};
    for (int k = 0; k < 4 * COUNT_OF(laws); k++) {
        const char *law = laws[k / 4];
        scene_file(k & 1 ? dish : gas);
        char *flags = formatted("--shape=sphere --set=rolling_friction=%g --set=adhesion=%d",
                                k & 2 ? 0.1 : 0, strcmp(law, "jkr") == 0 ? 2 : 0);
        assert_verdict("ok", "simulation measure --law=%s %s %s", law, flags, paths[0]);
        assert_verdict("ok", "simulation measure --law=%s %s %s", law, flags, paths[1 + k % 2]);
        assert_verdict("ok", "law-%s %s --threads=2", law, flags);
        free(flags);
    }
}

static void clumps_are_right_by_every_path(void **state) {
    (void)state;
    static const char *const laws[] = {"hertz-mindlin", "linear-spring --set=rolling_friction=0.1",
                                       "jkr --set=adhesion=2 --set=rolling_friction=0.1"};
    static const char *const paths[] = {"--threads=2", "--set=fused=false --integrator=gear",
                                        "--set=pair_order=unsorted --threads=2"};
    for (int k = 0; k < 2 * COUNT_OF(laws); k++) {
        scene_file(k & 1 ? dish_for_clumps : gas);
        assert_verdict("ok", "simulation measure --shape=clump --law=%s %s", laws[k / 2],
                       paths[k % 3]);
        assert_verdict("ok", "overlap-clump-culled --shape=clump --law=%s --threads=2",
                       laws[k / 2]);
    }
    assert_verdict("ok", "law-hertz-mindlin --shape=clump");
}

static void the_laws_of_other_shapes_are_right(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"overlap-volume", "polyhedron"},
        {"overlap-volume", "polygon"},
        {"volume-potential", "polyhedron"},
        {"volume-potential", "polygon"},
        {"hertz-mindlin", "ellipsoid --set=rolling_friction=0.1"},
        {"linear-spring", "polyellipsoid --set=rolling_friction=0.1"},
        {"spring-dashpot", "mesh --set=triangles=20 --set=margin=8e-4"},
    };
    scene_file(gas);
    for (int k = 0; k < COUNT_OF(cases); k++) {
        assert_verdict("ok", "simulation measure --threads=2 --law=%s --shape=%s", cases[k][0],
                       cases[k][1]);
        assert_verdict("ok", "law-%s --shape=%s", cases[k][0], cases[k][1]);
    }
}

static void a_fast_form_that_differs_is_wrong(void **state) {
    (void)state;
    static const char *const faults[][2] = {
        {"none", "ok"},
        {"stiffness", "wrong force"},
        {"friction", "wrong force"},
        {"damping", "wrong force"},
        {"forgets", "wrong history"},
        {"count", "wrong history"},
    };
    scene_file(gas);
    for (int k = 0; k < COUNT_OF(faults); k++) {
        const char *flags = "--shape=sphere --set=fault=";
        assert_verdict(faults[k][1], "law-forgetful %s%s", flags, faults[k][0]);
        assert_verdict(faults[k][1], "law-forgetful measure %s%s", flags, faults[k][0]);
    }
}

static void a_kernel_that_bends_the_law_is_wrong(void **state) {
    (void)state;
    static const char *const bent[] = {"stiffness_share=0.01", "friction_share=0",
                                       "damping_share=1.001"};
    scene_file(gas);
    assert_verdict("ok", "overlap-sphere-own-loads measure --shape=sphere");
    for (int k = 0; k < COUNT_OF(bent); k++) {
        assert_verdict("wrong force", "overlap-sphere-own-loads measure --shape=sphere --set=%s",
                       bent[k]);
    }
    // It knows no rolling, so the step applies the law for it.
    assert_verdict(
        "ok", "overlap-sphere-own-loads measure --shape=sphere --set=rolling_friction=0.1 --set=%s",
        bent[0]);
}

static void mistakes_in_a_scene_are_named(void **state) {
    (void)state;
    static const char *const mistakes[][2] = {
        {"law: jrk", "s.yaml:2: law: 'jrk' is not a variant for the shape sphere"},
        {"law: volume-potential", "not a variant for the shape sphere"},
        {"law: {name: hooke-history, damping_rate: -1}",
         "s.yaml:2: damping_rate: must be a number"},
        {"law: {name: hooke-history, damping: 1}", "damping_rate"},
        {"law: jkr\nlinear_spring: {normal: 1}",
         "s.yaml:3: linear_spring: has no effect on the law jkr"},
        {"material: glass",
         "s.yaml:2: material: expected the name of one of the scene's `materials`"},
        {"materials: {glass: {}}\nmaterial: glas", "glass"},
        {"materials: {glass: {young: -1}}", "s.yaml:2: young: must be greater than 0"},
        {"materials: {a: {}}\npairs: [{between: [a], friction: 1}]", "names of two materials"},
        {"materials: {a: {}}\npairs: [{between: [a, a], young: 1}]", "young"},
        {"materials: {a: {}, b: {}}\npairs: [{between: [a, b]}, {between: [b, a]}]",
         "an entry already"},
    };
    for (int k = 0; k < COUNT_OF(mistakes); k++) {
        char *text = formatted("bodies: [{shape: sphere, radius: 1}]\n%s", mistakes[k][0]);
        assert_null(try_scene(scene_file(text), 0, (option){0}));
        assert_contains(error.message, mistakes[k][1]);
        free(text);
    }
    scene *s = scene_from("material: {adhesion: 1, rolling_friction: 1}\nbodies: [{" CUBE "}]");
    assert_int_equal(s->warning_count, 2);
    scene_free(s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_law_of_spheres_is_right_by_every_path),
        cmocka_unit_test(clumps_are_right_by_every_path),
        cmocka_unit_test(the_laws_of_other_shapes_are_right),
        cmocka_unit_test(a_fast_form_that_differs_is_wrong),
        cmocka_unit_test(a_kernel_that_bends_the_law_is_wrong),
        cmocka_unit_test(mistakes_in_a_scene_are_named),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
