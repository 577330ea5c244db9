// A wrong variant leaves a small scene, on which it is wrong again.
#include "support/json.h"
#include "support/process.h"
#include "tests/support/scratch.h"

#define TURNED ", orientation: [1, 0.02, 0.03, 0.01], spin: [0.1, 0.2, 0.3]"
#define OCTAHEDRON                                                                                 \
    "vertices: [[0.55, 0, 0], [-0.5, 0, 0], [0, 0.5, 0], [0, -0.4, 0], [0, 0, 0.5], [0, 0, -0.5]]"

static const char *const shapes[][2] = {
    {"polyhedron", OCTAHEDRON TURNED},
    {"sphere", "radius: 0.5" TURNED},
    {"polygon", "vertices: [[0.55, 0], [0, 0.5], [-0.5, 0], [0, -0.5]], angle: 0.05, spin: 0.1"},
    {"ellipsoid", "semi_axes: [0.5, 0.6, 0.4]" TURNED},
    {"polyellipsoid", "semi_axes: [0.6, 0.4, 0.3, 0.5, 0.4, 0.45]" TURNED},
    {"clump", "spheres: [[-0.1, 0, 0, 0.42], [0.1, 0, 0.05, 0.41]]" TURNED},
    {"mesh", OCTAHEDRON ", margin: 0.02, triangles: [[0, 2, 4], [2, 1, 4], [1, 3, 4], [3, 0, 4], "
                        "[2, 0, 5], [1, 2, 5], [3, 1, 5], [0, 3, 5]]" TURNED},
};

// Twelve bodies press on each other round a periodic axis, and on a plane, which is body 0.
static void write_ring(int shape) {
    const char *z = strcmp(shapes[shape][0], "polygon") == 0 ? "" : ", 0";
    FILE *file = allocated(fopen("ring.yaml", "w"));
    fprintf(
        file,
        "dt: 1.0e-5\ngravity: [0, -1000%s]\nperiodic: {x: [0, 10.8]}\nbodies:\n"
        "- {shape: plane, normal: [0, 1%s], position: [0, -0.39%s], material: {young: rigid}}\n",
        z, z, z);
    for (int i = 0; i < 12; i++) {
        fprintf(file, "- {shape: %s, %s, position: [%g, 0%s]}\n", shapes[shape][0],
                shapes[shape][1], 0.4 + 0.9 * i, z);
    }
    assert_int_equal(fclose(file), 0);
}

static json_t *answer_of(const char *const *arguments) {
    process_result result;
    failure why = {0};
    process_run(&(process_request){.arguments = arguments}, &result, &why);
    assert_string_equal(why.message, "");
    json_t *answer = allocated(json_loads(result.output, 0, NULL));
    process_result_free(&result);
    return answer;
}

static json_t *measure(const char *driver, const char *scene, const char *option) {
    char *path = formatted("%s/%s", DRIVERS, driver);
    json_t *record = answer_of((const char *[]){path, "--scene", scene, "--seconds=0", "--set",
                                                "frames=8", "--set", option, NULL});
    free(path);
    assert_string_equal(json_get_text(record, "status", ""), "wrong");
    return record;
}

static json_t *fault_of(const json_t *record) {
    return json_object_get(record, "fault");
}

static long culprit(const json_t *record, size_t k) {
    return (long)json_integer_value(json_array_get(json_object_get(fault_of(record), "bodies"), k));
}

// Runs the command that the record gives, which must be wrong on so many bodies.
static json_t *run_again(const json_t *record, int bodies) {
    assert_true(json_get_flag(fault_of(record), "reproduced"));
    assert_contains(json_get_text(record, "reason", ""),
                    json_get_text(fault_of(record), "scene", "no scene"));
    const json_t *words = json_object_get(fault_of(record), "command");
    const char *command[16] = {0};
    for (size_t i = 0; i < json_array_size(words) && i < 15; i++) {
        command[i] = json_string_value(json_array_get(words, i));
    }
    json_t *again = answer_of(command);
    assert_string_equal(json_get_text(again, "status", ""), "wrong");
    assert_int_equal(json_get_integer(again, "bodies", 0), bodies);
    return again;
}

static double true_amount(const json_t *record) {
    static const char before[] = "the reference's ";
    const char *reason = json_get_text(record, "reason", "");
    assert_contains(reason, before);
    return strtod(strstr(reason, before) + strlen(before), NULL);
}

static void the_pair_of_every_shape_keeps_its_contact(void **state) {
    (void)state;
    for (int shape = 0; shape < COUNT_OF(shapes); shape++) {
        write_ring(shape);
        char *driver = formatted("overlap-%s-faulty", shapes[shape][0]);
        for (int at_plane = 0; at_plane < 2; at_plane++) {
            json_t *record =
                measure(driver, "ring.yaml", at_plane ? "where=planes" : "where=anywhere");
            json_t *again = run_again(record, 2);
            assert_int_equal(culprit(record, 1) == 0, at_plane);
            assert_true(true_amount(record) > 0);
            assert_within(true_amount(again) / true_amount(record), 1, 1e-9);
            json_decref(again);
            json_decref(record);
        }
        free(driver);
    }
}

static void a_pair_across_the_period_is_brought_together(void **state) {
    (void)state;
    write_ring(0);
    json_t *record = measure("overlap-polyhedron-faulty", "ring.yaml", "where=periods");
    assert_int_equal(culprit(record, 0) * culprit(record, 1), 1 * 12);
    // The excerpt has no period, so this fault is gone from it, and the record must say so.
    assert_true(json_is_false(json_object_get(fault_of(record), "reproduced")));
    assert_contains(json_get_text(record, "reason", ""), "does not fail");
    json_t *again = measure("overlap-polyhedron-faulty",
                            json_get_text(fault_of(record), "scene", ""), "where=anywhere");
    assert_within(true_amount(again) / true_amount(record), 1, 1e-9);
    json_decref(again);
    json_decref(record);
}

static void expect_fault(const char *driver, const char *option, int frame, int culprits,
                         int bodies) {
    write_ring(0);
    json_t *record = measure(driver, "ring.yaml", option);
    assert_int_equal(json_get_integer(fault_of(record), "frame", -1), frame);
    assert_int_equal(json_array_size(json_object_get(fault_of(record), "bodies")), culprits);
    if (culprits == 2) {
        long apart = labs(culprit(record, 0) - culprit(record, 1));
        assert_true(apart == 1 || apart == 11);
    }
    json_decref(run_again(record, bodies));
    json_decref(record);
}

static void the_other_families_fail_again_too(void **state) {
    (void)state;
    expect_fault("broadphase-faulty", "from_call=0", 0, 2, 2);
    expect_fault("broadphase-faulty", "from_call=6", 6, 2, 2);
    expect_fault("broadphase-faulty", "where=many", 0, 2, 6);
    expect_fault("summation-faulty", "where=anywhere", 0, 1, 5);
    expect_fault("integrator-faulty", "where=anywhere", 1, 1, 1);
}

static void a_folder_that_cannot_be_made_costs_only_the_scene(void **state) {
    (void)state;
    write_ring(0);
    setenv("DEMBENCH_FAULTS", "ring.yaml/faults", 1);
    json_t *record = measure("broadphase-faulty", "ring.yaml", "from_call=0");
    unsetenv("DEMBENCH_FAULTS");
    assert_true(json_is_null(json_object_get(fault_of(record), "scene")));
    char *warnings = json_line(json_object_get(record, "warnings"));
    assert_contains(warnings, "no scene of the fault was written");
    free(warnings);
    json_decref(record);
}

#define CUBE                                                                                       \
    "{shape: polyhedron, vertices: [[-0.005, -0.005, -0.005], [-0.005, -0.005, 0.005], "           \
    "[-0.005, 0.005, -0.005], [-0.005, 0.005, 0.005], [0.005, -0.005, -0.005], "                   \
    "[0.005, -0.005, 0.005], [0.005, 0.005, -0.005], [0.005, 0.005, 0.005]], "

// Cubes that meet at an edge or a corner overlap in needles, which rounding makes and breaks.
static void contacts_at_the_level_of_rounding_are_not_judged(void **state) {
    (void)state;
    FILE *file = allocated(fopen("stack.yaml", "w"));
    fputs("gravity: [0, 0, -9.81]\nshake: {acceleration: [15, 7, 0], frequency: 10}\n"
          "bodies:\n- {shape: plane, normal: [0, 0, 1]}\n",
          file);
    for (int i = 0; i < 8; i++) {
        fprintf(file, "- " CUBE "position: [%g, %g, %g]}\n", 0.01 * (i >> 2), 0.01 * (i >> 1 & 1),
                0.005 + 0.01 * (i & 1));
    }
    assert_int_equal(fclose(file), 0);
    json_t *record =
        answer_of((const char *[]){TRACKED, "--scene", "stack.yaml", "--seconds=0", NULL});
    assert_string_equal(json_get_text(record, "reason", ""), "");
    assert_string_equal(json_get_text(record, "status", ""), "ok");
    json_decref(record);
    json_decref(measure("overlap-polyhedron-faulty", "stack.yaml", "where=anywhere"));
}

// Two corners overlap by a picometre each way, which is a volume of 1e-36. It is 1% off.
static void a_tiny_contact_above_rounding_is_still_judged(void **state) {
    (void)state;
    static const char text[] = "bodies:\n- " CUBE "position: [0, 0, 0]}\n- " CUBE
                               "position: [0.009999999999, 0.009999999999, 0.009999999999]}";
    write_scratch("corners.yaml", text, strlen(text));
    json_t *record = measure("overlap-polyhedron-faulty", "corners.yaml", "where=anywhere");
    assert_contains(json_get_text(record, "reason", ""), "has the wrong size");
    json_decref(record);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_pair_of_every_shape_keeps_its_contact),
        cmocka_unit_test(a_pair_across_the_period_is_brought_together),
        cmocka_unit_test(the_other_families_fail_again_too),
        cmocka_unit_test(contacts_at_the_level_of_rounding_are_not_judged),
        cmocka_unit_test(a_tiny_contact_above_rounding_is_still_judged),
        cmocka_unit_test(a_folder_that_cannot_be_made_costs_only_the_scene),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
