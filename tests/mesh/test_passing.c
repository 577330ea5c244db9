// A body that passes through a mesh stops the run, and no other does.
#include "tests/sim/runs.h"

#define SHEET                                                                                      \
    "shape: mesh, fixed: true, vertices: [[-1,-1,0],[2,-1,0],[-1,2,0]], triangles: [[0,1,2]]"
#define BOX(x, y, z)                                                                               \
    "shape: mesh, vertices: [[-" x ",-" y ",-" z "],[-" x ",-" y "," z "],[-" x "," y ",-" z       \
    "],[-" x "," y "," z "],[" x ",-" y ",-" z "],[" x ",-" y "," z "],[" x "," y ",-" z "],[" x   \
    "," y "," z "]], triangles: [[0,1,3],[0,3,2],[4,6,7],[4,7,5],[0,4,5],[0,5,1],[2,3,7],[2,7,6]," \
    "[0,2,6],[0,6,4],[1,5,7],[1,7,3]]"
#define PLATE BOX("0.01", "0.01", "0.0005")
// So soft that it flies straight on.
#define SOFT "dt: 1e-4\nmaterial: {young: 1e-3, restitution: 1}\n"
#define BALL "shape: sphere, radius: 0.01"

// An empty message stands for a run that reaches its end.
static void expect_end(const char *text, long steps, const char *message) {
    for (int threads = 1; threads <= 2; threads++) {
        scene *s = scene_from(text);
        recipe r = recipe_default(s->kind, threads);
        simulation *sim = start_with(s, &r, false);
        if (*message) {
            assert_false(simulation_advance(sim, steps, &error));
            assert_contains(error.message, message);
        } else {
            advance(sim, steps);
        }
        finish(sim);
    }
}

static void a_crushed_sphere_and_a_fast_plate_are_stopped(void **state) {
    (void)state;
    expect_end(
        "dt: 1e-5\ngravity: [0, 0, -9.81]\nbodies:\n"
        "- {shape: sphere, radius: 0.005, position: [0, 0, 0.005]}\n"
        "- {shape: sphere, radius: 0.005, position: [0, 0, 0.015], material: {density: 2.5e7}}\n"
        "- {" SHEET "}",
        50000, "body 0 passes through the mesh of body 2");
    expect_end("dt: 5e-7\nbodies: [{" PLATE
               ", position: [0, 0, 0.006], velocity: [0, 0, -8]}, {" SHEET "}]",
               40000, "body 0 passes through the mesh of body 1");
}

static void the_step_is_that_of_the_crossing(void **state) {
    (void)state;
    const char *message = "step 201: body 0 passes through the mesh of body 1";
    expect_end(SOFT "bodies: [{" BALL ", position: [0, 0, 0.02005], velocity: [0, 0, -1]}, {" SHEET
                    "}]",
               300, message);
    expect_end(SOFT "bodies: [{" BALL ", position: [0, 0, 0.02005]}, {" SHEET
                    ", velocity: [0, 0, 1]}]",
               300, message);
    // At an angle of 0.2005.
    expect_end(SOFT "bodies: [{" BALL ", position: [0, 0.0979967, 0.0199159]}, {" SHEET
                    ", spin: [10, 0, 0], pivot: [0, 0, 0]}]",
               300, message);
    expect_end(SOFT "bodies: [{" PLATE ", position: [0, 0, 0.07005], velocity: [0, 0, -1]}, {" BOX(
                   "0.05", "0.05", "0.05") "}]",
               300, message);
    expect_end(SOFT "periodic: {z: [-0.01, 9.99]}\nbodies: [{" BALL
                    ", position: [0, 0, 9.97995], velocity: [0, 0, 1]}, {" SHEET "}]",
               300, message);
}

static void a_leap_that_makes_no_contact_is_noticed(void **state) {
    (void)state;
    const char *message = "step 2: body 0 passes through the mesh of body 1";
    expect_end(SOFT "bodies: [{" BALL ", position: [0, 0, 0.075]}, {" SHEET
                    ", velocity: [0, 0, 500]}]",
               5, message);
    expect_end(SOFT "bodies: [{" PLATE ", position: [0, 0, 0.015], velocity: [0, 0, -100]}, {" SHEET
                    "}]",
               5, message);
}

static void a_way_round_is_no_passing(void **state) {
    (void)state;
    expect_end(SOFT "bodies: [{" BALL
                    ", position: [-1.001, 0, 0.02], velocity: [0, 0, -1]}, {" SHEET "}]",
               400, "");
    expect_end(SOFT
               "bodies: [{" BALL
               ", position: [0, 0, 0.02], velocity: [0, 0, -1]}, {shape: mesh, fixed: true, "
               "vertices: "
               "[[-1,-1,0],[2,-1,0],[-1,2,0],[-0.004,-0.004,0],[0.008,-0.004,0],[-0.004,0.008,0]], "
               "triangles: [[0,1,4],[0,4,3],[1,2,5],[1,5,4],[2,0,3],[2,3,5]]}]",
               400, "");
    // It is wrapped from above the sheet to below it.
    expect_end(SOFT "periodic: {z: [-4, 4]}\nbodies: [{" BALL
                    ", position: [0, 0, 3.9], velocity: [0, 0, 50]}, {" SHEET "}]",
               700, "");
    // A grain flies through the centre of the box that holds it.
    expect_end(SOFT "bodies: [{" PLATE ", position: [0, 0, 0.02], velocity: [0, 0, -1]}, {" BOX(
                   "0.05", "0.05", "0.05") "}]",
               400, "");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_crushed_sphere_and_a_fast_plate_are_stopped),
        cmocka_unit_test(the_step_is_that_of_the_crossing),
        cmocka_unit_test(a_leap_that_makes_no_contact_is_noticed),
        cmocka_unit_test(a_way_round_is_no_passing),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
