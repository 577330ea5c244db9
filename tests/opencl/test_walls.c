// Spheres on meshes: the force is continuous, whatever the triangles and the files.

#include "tests/opencl/on_device.h"

#include "sim/simulation.h"

#define HALF_FLOOR(from, to, more)                                                                 \
    "- {shape: mesh, fixed: true, triangles: [[0, 1, 2], [0, 2, 3]], " more "\n"                   \
    "   vertices: [[" from ", -1, 0], [" to ", -1, 0], [" to ", 1, 0], [" from ", 1, 0]]}\n"

#define DROPPED_AT(x, y)                                                                           \
    "dt: 1e-5\nbodies:\n"                                                                          \
    "- {shape: sphere, radius: 0.01, position: [" x ", " y ", 0.0101], velocity: [0, 0, -1]}\n"

// Of body 0. It frees the scene.
static vec3 velocity_after(scene *s, int steps) {
    pipeline *p = started(s, every_form[0]);
    assert_ran(pipeline_advance(p, steps, &error));
    device_body sphere = {0};
    read_bodies(p, &sphere);
    pipeline_destroy(p);
    scene_free(s);
    return sphere.velocity;
}

static void a_valley_gives_no_energy(void **state) {
    (void)state;
    vec3 after = velocity_after(
        scene_from("dt: 1e-5\nmaterial: {friction: 0, restitution: 1}\nbodies:\n"
                   "- {shape: sphere, radius: 0.01, position: [-0.0019, 0, 0.0103], velocity: [1, "
                   "0, -1]}\n"
                   "- {shape: mesh, fixed: true, triangles: [[0, 2, 3], [0, 3, 1], [2, 4, 5], [2, "
                   "5, 3]],\n"
                   "   vertices: [[-1, -1, 0.05], [-1, 1, 0.05], [0, -1, 0], [0, 1, 0],\n"
                   "              [1, -1, 0.05], [1, 1, 0.05]]}\n"),
        600);
    assert_true(after.z > 0);
    assert_within(vec3_dot(after, after) / 2, 1, 1e-3);
}

// A dish of 16 sectors that slope by a degree, each a mesh of its own.
static scene *dish(const char *head, const char *course) {
    char *text = formatted("%s", head);
    for (int i = 0; i < 16; i++) {
        double from = i * M_PI / 8;
        double to = (i + 1) * M_PI / 8;
        char *longer = formatted(
            "%s- {shape: mesh, fixed: true, triangles: [[0, 1, 2]], %s\n"
            "   vertices: [[0, 0, 0], [%.12f, %.12f, 0.001745], [%.12f, %.12f, 0.001745]]}\n",
            text, course, cos(from) / 10, sin(from) / 10, cos(to) / 10, sin(to) / 10);
        free(text);
        text = longer;
    }
    scene *s = scene_from(text);
    free(text);
    return s;
}

static void a_dish_keeps_the_restitution(void **state) {
    (void)state;
    assert_within(velocity_after(dish(DROPPED_AT("0", "0"), ""), 1000).z, 0.5, 0.01);
}

static void a_seam_between_files_gives_no_kick(void **state) {
    (void)state;
    vec3 after = velocity_after(
        scene_from(DROPPED_AT("0.0007", "0.3") HALF_FLOOR("-1", "0", "") HALF_FLOOR("0", "1", "")),
        1000);
    assert_within(after.z, 0.5, 0.005);
    assert_within(hypot(after.x, after.y), 0, 1e-12);
}

#define TURNING "spin: [0.3, 0.2, 4], pivot: [0.01, 0, 0],"
#define SKIDDING                                                                                   \
    "dt: 2e-5\ngravity: [0, 0, -300]\nbodies:\n"                                                   \
    "- {shape: sphere, radius: 0.01, position: [-0.001, 0.0002, 0.0098], velocity: [0.6, 0, 0],\n" \
    "   spin: [5, 10, 40]}\n"

static void springs_on_welded_walls_agree(void **state) {
    (void)state;
    expect_agreement(dish(SKIDDING, TURNING), 200);
    expect_agreement(
        scene_from(SKIDDING HALF_FLOOR("-1", "0", TURNING) HALF_FLOOR("0", "1", TURNING)), 200);
}

// The message is the CPU's, and so are the step and the bodies. It frees the scene.
static void expect_passing(scene *s, const char *message) {
    recipe reference = recipe_reference(SHAPE_SPHERE, 1);
    simulation *cpu = simulation_create(s, &reference);
    failure on_cpu = {0};
    assert_false(simulation_start(cpu, &on_cpu) && simulation_advance(cpu, 50000, &on_cpu));
    pipeline *p = started(s, every_form[0]);
    assert_false(pipeline_advance(p, 50000, &error));
    assert_contains(error.message, message);
    assert_string_equal(error.message, on_cpu.message);
    pipeline_destroy(p);
    simulation_destroy(cpu);
    scene_free(s);
}

static void a_sphere_that_passes_through_is_named(void **state) {
    (void)state;
    expect_passing(scene_from("dt: 1e-5\ngravity: [0, 0, -9.81]\nbodies:\n"
                              "- {shape: sphere, radius: 0.005, position: [0.3, 0, 0.005]}\n"
                              "- {shape: sphere, radius: 0.005, position: [0.3, 0, 0.015], "
                              "material: {density: 2.5e7}}\n" HALF_FLOOR("-1", "0", "")
                                  HALF_FLOOR("0", "1", "")),
                   "body 0 passes through the mesh of body 3");
    // The floor leaps over the sphere, which it never touches.
    expect_passing(
        scene_from(DROPPED_AT("0.5", "0") HALF_FLOOR("0", "1", "velocity: [0, 0, 3000],")),
        "step 1: body 0 passes through the mesh of body 1");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_valley_gives_no_energy),
        cmocka_unit_test(a_dish_keeps_the_restitution),
        cmocka_unit_test(a_seam_between_files_gives_no_kick),
        cmocka_unit_test(springs_on_welded_walls_agree),
        cmocka_unit_test(a_sphere_that_passes_through_is_named),
    };
    int status = open_the_device();
    status = status ? status : cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
    device_close(the_device);
    return status;
}
