// The device against the CPU's reference, and against itself.

#include "tests/opencl/on_device.h"

#include "sim/settle.h"
#include "sim/simulation.h"
#include "tests/opencl/crowd.h"

enum { STEPS = 150 };

static scene *crowd(const char *more) {
    char *text = crowd_scene(more);
    scene *s = scene_from(text);
    free(text);
    return s;
}

static void a_crowd_agrees(void **state) {
    (void)state;
    expect_agreement(crowd(""), STEPS);
    expect_agreement(crowd("linear_spring: {normal: 2e5}\n"), STEPS);
}

// Each entry is far from what mixing gives, and one pair has none.
static void the_table_of_pairs_agrees(void **state) {
    (void)state;
    scene *s =
        scene_from("dt: 1e-4\ngravity: [0, 0, -9.81]\n"
                   "materials: {steel: {young: 2e7, friction: 0.1}, glass: {restitution: 0.9}}\n"
                   "pairs:\n- {between: [steel, glass], friction: 0.8}\n"
                   "- {between: [glass, glass], friction: 0, restitution: 0.2}\nbodies:\n"
                   "- {shape: plane, normal: [0, 0, 1], material: steel}\n"
                   "- {shape: sphere, radius: 0.1, position: [0, 0, 0.1], velocity: [1, 0, -0.1], "
                   "material: glass}\n"
                   "- {shape: sphere, radius: 0.1, position: [0.2, 0, 0.1], spin: [0, 3, 9], "
                   "material: glass}\n"
                   "- {shape: sphere, radius: 0.1, position: [0.4, 0, 0.1], spin: [5, 0, 0]}\n");
    assert_null(pipeline_obstacle(s));
    expect_agreement(s, STEPS);
}

// It frees the scene.
static void expect_same_energy(scene *s) {
    recipe reference = recipe_reference(SHAPE_SPHERE, 1);
    simulation *cpu = simulation_create(s, &reference);
    cpu->keeps_energy = true;
    assert_ran(simulation_start(cpu, &error) && simulation_advance(cpu, 60, &error));
    energy_terms wanted = {0};
    simulation_add_energy(cpu, &wanted);
    pipeline *p = started(s, (pipeline_settings){.split = true, .skin = NAN, .keeps_energy = true});
    assert_ran(pipeline_advance(p, 60, &error));
    energy_terms found = pipeline_energy(p);
    assert_true(wanted.springs > 0 && wanted.work < 0);
    assert_within(found.kinetic / wanted.kinetic, 1, 1e-8);
    assert_within(found.potential / wanted.potential, 1, 1e-8);
    assert_within(found.contact_potential / wanted.contact_potential, 1, 1e-8);
    assert_within(found.springs / wanted.springs, 1, 1e-8);
    assert_within(found.work / wanted.work, 1, 1e-8);
    pipeline_destroy(p);
    simulation_destroy(cpu);
    scene_free(s);
}

// The lists grow on the way, so some steps are done twice.
static void the_energy_agrees(void **state) {
    (void)state;
    expect_same_energy(crowd(""));
    expect_same_energy(crowd("linear_spring: {normal: 2e5}\n"));
    expect_same_energy(scene_from(TROUGH_SCENE));
}

// Two images of each body touch the other, and keep their own springs while both wrap.
static void a_short_box_agrees(void **state) {
    (void)state;
    expect_agreement(
        scene_from("dt: 1e-3\nperiodic: {x: [0, 1.96]}\nbodies:\n"
                   "- {shape: sphere, radius: 0.5, velocity: [30, 0.02, 0]}\n"
                   "- {shape: sphere, radius: 0.5, position: [0.98, 0, 0], velocity: [30, 0, 0],\n"
                   "   spin: [0, 0.03, 0.01]}\n"),
        STEPS);
}

static void mesh_walls_agree(void **state) {
    (void)state;
    scene *s = scene_from("settle: 5\n" TROUGH_SCENE);
    assert_ran(scene_settle(s, 1, NULL, &error));
    assert_true(s->history.count >= 4);
    expect_agreement(s, STEPS);
    expect_agreement(scene_from(TROUGH_SCENE), STEPS);
}

// These begin with the springs of the CPU's settling.
static void settled_scenes_agree(void **state) {
    (void)state;
    static const char *const names[] = {"drum", "packing"};
    for (int i = 0; i < COUNT_OF(names); i++) {
        option_list options = {(option[]){{"settle", "12000"}, {"size_ratio", "2.5"}}, 2};
        scene *s =
            scene_read(&(scene_request){names[i], "sphere", 200, .options = &options}, &error);
        assert_ran(s && scene_settle(s, 1, NULL, &error));
        assert_true(s->history.count > 50);
        expect_agreement(s, STEPS);
    }
}

static void batches_change_no_bit(void **state) {
    (void)state;
    scene *s = crowd("");
    size_t bytes = (size_t)s->body_count * sizeof(device_body);
    for (int form = 0; form < COUNT_OF(every_form); form++) {
        device_body *ends[2];
        for (int whole = 0; whole < 2; whole++) {
            pipeline *p = started(s, every_form[form]);
            long growths = pipeline_tally_of(p)->growths;
            while (pipeline_tally_of(p)->step < STEPS) {
                assert_ran(pipeline_advance(p, whole ? STEPS : 1, &error));
            }
            assert_true(pipeline_tally_of(p)->growths > growths);
            assert_true(pipeline_tally_of(p)->sorts > 10);
            read_bodies(p, ends[whole] = allocated(calloc(1, bytes)));
            pipeline_destroy(p);
        }
        assert_memory_equal(ends[0], ends[1], bytes);
        free(ends[0]);
        free(ends[1]);
    }
    scene_free(s);
}

static void single_precision_is_wrong_unless_it_is_declared(void **state) {
    (void)state;
    device_info lacking = the_device->info;
    lacking.doubles = false;
    session on = {.scene = crowd(""), .settings = every_form[0]};
    assert_false(device_choose_precision(&lacking, PRECISION_DOUBLE, &on.single, &error));
    assert_contains(error.message, "has no double precision");
    assert_true(device_choose_precision(&lacking, PRECISION_AUTO, &on.single, &error));
    assert_true(on.single);
    assert_ran(on.device = device_open(&lacking, true, &error));

    failure wrong = {0};
    step_errors errors = {0};
    assert_ran(opencl_verify(&on, STEPS, &wrong, &errors, &error));
    assert_string_equal(wrong.message, "");
    assert_true(errors.force > 1e-7 && errors.force < 1e-2);
    on.single = false;
    assert_ran(opencl_verify(&on, STEPS, &wrong, &errors, &error));
    assert_contains(wrong.message, "differs from the CPU's");
    device_close(on.device);
    scene_free(on.scene);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_crowd_agrees),
        cmocka_unit_test(the_table_of_pairs_agrees),
        cmocka_unit_test(the_energy_agrees),
        cmocka_unit_test(a_short_box_agrees),
        cmocka_unit_test(mesh_walls_agree),
        cmocka_unit_test(settled_scenes_agree),
        cmocka_unit_test(batches_change_no_bit),
        cmocka_unit_test(single_precision_is_wrong_unless_it_is_declared),
    };
    int status = open_the_device();
    status = status ? status : cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
    device_close(the_device);
    return status;
}
