// A mesh wall must act as the planes that it lies in, however it is cut up.
#include "tests/sphere/runs.h"

#define MESH "{shape: mesh, fixed: true, "
#define SQUARE "vertices: [[0,0,0], [1,0,0], [1,1,0], [0,1,0], [0.5,0.5,0]], "

static simulation *start_against(const char *sphere, const char *walls, const char *overlap) {
    return start(
        scene_of(formatted("dt: 2e-4\ngravity: [1, 0.5, -9.81]\nbodies: [{shape: sphere, %s}, %s]",
                           sphere, walls)),
        overlap, 1);
}

static void expect_alike(const char *sphere, const char *mesh, const char *simple, int contacts,
                         long steps) {
    for (int v = 0; v < COUNT_OF(sphere_overlaps); v++) {
        simulation *found = start_against(sphere, mesh, sphere_overlaps[v]);
        simulation *wanted = start_against(sphere, simple, "plain");
        assert_int_equal(contact_count(found), contacts);
        double size = vec3_length(force_on(wanted, 0));
        assert_within(vec3_length(vec3_sub(force_on(found, 0), force_on(wanted, 0))), 0,
                      1e-9 * size);
        advance(found, steps);
        advance(wanted, steps);
        assert_within(
            vec3_length(vec3_sub(motion_of(found, 0).velocity, motion_of(wanted, 0).velocity)), 0,
            1e-7);
        assert_within(vec3_length(vec3_sub(motion_of(found, 0).spin, motion_of(wanted, 0).spin)), 0,
                      1e-6);
        finish(found);
        finish(wanted);
    }
}

static void a_seam_counts_once(void **state) {
    (void)state;
    static const char *const floors[] = {
        MESH SQUARE "triangles: [[0,1,2], [0,2,3]]}",
        MESH SQUARE "triangles: [[0,1,4], [1,2,4], [2,3,4], [3,0,4]]}",
        MESH SQUARE "triangles: [[0,1,4], [1,2,4], [0,3,2]]}", // a vertex on another's edge
    };
    for (int i = 0; i < COUNT_OF(floors); i++) {
        const char *plane = "{shape: plane, normal: [0, 0, 1]}";
        expect_alike("radius: 0.5, position: [0.5, 0.5, 0.49]", floors[i], plane, 1, 200);
        expect_alike(
            "radius: 0.05, position: [0.4, 0.47, 0.0498], velocity: [1, 0, 0], spin: [0, 20, 0]",
            floors[i], plane, 1, 1500);
    }
}

static void each_face_of_a_corner_has_its_own_friction(void **state) {
    (void)state;
    const char *sphere = "radius: 0.05, position: [0.0499, 0.0499, 0.0498], spin: [1, 2, 3], "
                         "velocity: [-0.05, -0.05, 0]";
    expect_alike(
        sphere,
        MESH
        "vertices: [[0,0,0], [1,0,0], [0,1,0], [0,0,1]], triangles: [[0,1,2], [0,2,3], [0,3,1]]}",
        "{shape: plane, normal: [0,0,1]}, {shape: plane, normal: [0,1,0]}, {shape: plane, normal: "
        "[1,0,0]}",
        3, 500);
}

static void a_turning_mesh_drags_as_a_plane_does(void **state) {
    (void)state;
    expect_alike(
        "radius: 0.05, position: [0.6, 0.5, 0.0498]",
        MESH SQUARE "triangles: [[0,1,2], [0,2,3]], spin: [0.2, 0, 3], pivot: [0.5, 0.5, 0]}",
        "{shape: plane, normal: [0, 0, 1], spin: [0.2, 0, 3], pivot: [0.5, 0.5, 0]}", 1, 1500);
}

static void a_ridge_and_a_rim_count_once(void **state) {
    (void)state;
    expect_alike(
        "radius: 0.5, position: [0, 0.5, 0.49]",
        MESH
        "vertices: [[0,0,0], [0,1,0], [1,0.5,-0.1], [-1,0.5,-0.1]], triangles: [[0,1,2], [0,3,1]]}",
        "{shape: plane, normal: [0, 0, 1]}", 1, 0);
    expect_alike("radius: 0.5, position: [-0.28, -0.28, -0.28]",
                 MESH SQUARE "triangles: [[0,1,2], [0,2,3]]}",
                 "{shape: plane, normal: [-1, -1, -1]}", 1, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_seam_counts_once),
        cmocka_unit_test(each_face_of_a_corner_has_its_own_friction),
        cmocka_unit_test(a_turning_mesh_drags_as_a_plane_does),
        cmocka_unit_test(a_ridge_and_a_rim_count_once),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
