// Public meshes with known volumes, and a settled drum from another program.
#include "tests/scene/scenes.h"

#define SHARED SOURCE_DIR "/../shared"

static void hulls_of_meshes_have_their_known_volumes(void **state) {
    (void)state;
    // The known shares of a hull have four digits.
    static const struct {
        const char *file;
        double volume, tolerance;
    } meshes[] = {
        {"assimp/Cube.off", 1, 1e-12},
        {"assimp/cube.ply", 1, 1e-12},
        {"assimp/cube_binary.ply", 1, 1e-12},
        {"assimp/box_without_lineending.obj", 1, 1e-12},
        {"chrono/rock1.obj", 0.455758 / 0.9960, 1e-4},
        {"chrono/offroad_rock2.obj", 7.56781 / 0.9636, 1e-4},
        {"epfl-stones/stone_0.ply", 0.00166602 / 0.9003, 1e-4},
        {"particula/Grain 1 - B1-G1-I1.stl", 1.76702, 1e-5},
        {"trimesh/comments.off", 12.3168, 1e-5},
        {"trimesh/negative_indices.obj", 8, 1e-12},
        {"trimesh/two_objects_mixed_case_names.stl", 6, 1e-12},
    };
    for (int i = 0; i < COUNT_OF(meshes); i++) {
        char text[1024];
        snprintf(text, sizeof text, "bodies: [{shape: polyhedron, file: 'data/%s', scale: 0.1}]",
                 meshes[i].file);
        scene *s = scene_or_skip(scene_file(text));
        assert_within(1000 * shape_of(s, 0)->volume / meshes[i].volume, 1, meshes[i].tolerance);
        scene_free(s);
    }
}

static void meshes_serve_as_templates(void **state) {
    (void)state;
    scene *s = scene_or_skip(
        scene_file("generate: {layout: drum, grains: 40, scale: 0.01, file: "
                   "[data/assimp/Cube.off, 'data/particula/Grain 1 - B1-G1-I1.stl']}"));
    assert_true(s->body_count == 74 && s->shape_count == 36);
    assert_within(shape_of(s, 72)->volume, 1e-6, 1e-15);
    assert_within(shape_of(s, 73)->volume, 1.76702e-6, 1e-11);
    for (int a = 34; a < s->body_count; a++) {
        for (int b = 34; b < a; b++) {
            assert_true(vec3_length(vec3_sub(s->bodies[a].position, s->bodies[b].position)) >
                        shape_of(s, a)->radius + shape_of(s, b)->radius);
        }
    }
    scene_free(s);
}

static void the_generated_walls_are_those_of_the_settled_drum(void **state) {
    (void)state;
    scene *given = scene_named(SHARED "/drum/dense.json", 0, (option){0});
    scene *made = scene_named("drum", 0, (option){0});
    assert_int_equal(given->body_count, made->body_count);
    for (int id = 0; id < given->body_count; id++) {
        assert_int_equal(shape_of(given, id)->hull->face_count, id < 34 ? 6 : 20);
        assert_within(shape_of(given, id)->volume / shape_of(made, id)->volume, 1,
                      id < 34 ? 1e-10 : 0.01);
    }
    scene_free(given);
    scene_free(made);
}

static int link_data(void **state) {
    return enter_scratch(state) || symlink(SHARED "/data", "data");
}

static void the_polyhedral_regimes_are_the_given_ones(void **state) {
    (void)state;
    static const char *const names[][2] = {{"fast", SHARED "/regimes/fast.yaml"},
                                           {"stiff", SHARED "/regimes/stiff.yaml"},
                                           {"rough", SHARED "/regimes/rough.yaml"},
                                           {"bricks", SHARED "/regimes/bricks.yaml"}};
    if (!file_exists(SHARED "/regimes")) {
        skip();
    }
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        scene *ours = scene_named(names[i][0], 0, (option){0});
        scene *given = scene_named(names[i][1], 0, (option){0});
        assert_int_equal(ours->tile_hash, given->tile_hash);
        scene_free(ours);
        scene_free(given);
    }
}

int main(void) {
    if (!file_exists(SHARED "/data") || !file_exists(SHARED "/drum")) {
        puts("Skipped: it needs the public data in ../shared");
        return 77;
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(hulls_of_meshes_have_their_known_volumes),
        cmocka_unit_test(meshes_serve_as_templates),
        cmocka_unit_test(the_generated_walls_are_those_of_the_settled_drum),
        cmocka_unit_test(the_polyhedral_regimes_are_the_given_ones),
    };
    return cmocka_run_group_tests(tests, link_data, leave_scratch);
}
