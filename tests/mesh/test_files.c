// Meshes in scene files: mass properties against closed forms and public values, and bad input.
#include "kernels/shapes/mesh.h"
#include "tests/scene/scenes.h"

#define SHARED SOURCE_DIR "/../shared"

#define BRICK_POINTS "[0,0,0],[1,0,0],[0,2,0],[1,2,0],[0,0,3],[1,0,3],[0,2,3],[1,2,3]"
#define BRICK_SIDES                                                                                \
    "[0,1,5],[0,5,4],[2,6,7],[2,7,3],[0,4,6],[0,6,2],[1,3,7],[1,7,5],[0,2,3],[0,3,1]"
#define BRICK_LID "[4,5,7],[4,7,6]"

#define mesh_scene(...) scene_of_body(formatted(__VA_ARGS__))

// Frees the text.
static scene *scene_of_body(char *body) {
    char *text = formatted("bodies: [{shape: mesh, %s}]", body);
    scene *s = scene_or_skip(scene_file(text));
    free(text);
    free(body);
    return s;
}

static void assert_brick(const scene *s, double tolerance) {
    const shape *form = shape_of(s, 0);
    assert_within(form->volume, 6, 6 * tolerance);
    assert_within(vec3_length(vec3_sub(form->inertia, (vec3){6.5, 5, 2.5})), 0, 10 * tolerance);
    assert_int_equal(mesh_of(form)->corner_count, 8);
    for (int t = 0; t < mesh_of(form)->triangle_count; t++) {
        assert_true(vec3_dot(mesh_span(mesh_of(form), t), mesh_vertex(mesh_of(form), t, 0)) > 0);
    }
}

static void a_brick_weighs_the_same_however_it_winds(void **state) {
    (void)state;
    static const char *const windings[] = {
        BRICK_SIDES "," BRICK_LID,
        "[4,7,5],[4,7,6]," BRICK_SIDES,
        BRICK_SIDES ",[4,7,5],[4,6,7],[1,1,2]",
    };
    for (int i = 0; i < COUNT_OF(windings); i++) {
        scene *s = mesh_scene("vertices: [" BRICK_POINTS "], triangles: [%s]", windings[i]);
        assert_brick(s, 1e-15);
        assert_at(s->bodies[0].position, 0.5, 1, 1.5);
        assert_within(mesh_of(shape_of(s, 0))->margin, 0.03, 1e-15);
        scene_free(s);
    }
}

static void an_inner_shell_is_a_cavity(void **state) {
    (void)state;
    static const char *const inner[] = {"[8,9,10],[8,11,9],[8,10,11],[9,11,10]",
                                        "[8,10,9],[8,9,11],[8,11,10],[9,10,11]"};
    for (int i = 0; i < COUNT_OF(inner); i++) {
        scene *s = mesh_scene("vertices: [" BRICK_POINTS ",[.2,1,1],[.8,1,1],[.2,1.5,1],[.2,1,2]], "
                              "triangles: [" BRICK_SIDES "," BRICK_LID ",%s]",
                              inner[i]);
        assert_within(shape_of(s, 0)->volume, 6 - 0.05, 1e-14);
        scene_free(s);
    }
}

static void bad_meshes_are_refused_with_the_cause(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"triangles: [" BRICK_SIDES "]", "open along 4 edges"},
        {"triangles: [[0,1,2],[0,2,1]]", "encloses no volume"},
        {"triangles: [[0,1,8]]", "7"},
        {"triangles: [[0,1]]", "three places"},
        {"triangles: []", "no triangles"},
        {"triangles: [[0,1,1]], fixed: true", "no area"},
        {"triangles: [" BRICK_SIDES "," BRICK_LID "], margin: 0", "cannot be 0"},
        {"file: a.stl", "not both"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        char *text =
            formatted("bodies: [{shape: mesh, vertices: [" BRICK_POINTS "], %s}]", cases[i][0]);
        assert_null(try_scene(scene_file(text), 0, (option){0}));
        assert_non_null(strstr(error.message, "s.yaml:1"));
        assert_string_equal(strstr(error.message, cases[i][1]) ? "" : error.message, "");
        free(text);
    }
}

static void a_t_junction_leaves_a_brick_closed(void **state) {
    (void)state;
    scene *s =
        mesh_scene("vertices: [" BRICK_POINTS ",[0.25,0.5,3]], triangles: [" BRICK_SIDES ",%s]",
                   "[4,5,8],[8,5,7],[4,7,6]");
    assert_brick(s, 1e-15);
    scene_free(s);
}

static void shells_that_overlap_may_only_be_fixed(void **state) {
    (void)state;
    static const char body[] =
        "vertices: [" BRICK_POINTS ",[.2,1,2],[.8,1,2],[.2,1.5,2],[.2,1,4]], "
        "triangles: [" BRICK_SIDES "," BRICK_LID ",[8,9,10],[8,11,9],[8,10,11],[9,11,10]]";
    char *text = formatted("bodies: [{shape: mesh, %s}]", body);
    assert_null(try_scene(scene_file(text), 0, (option){0}));
    assert_contains(error.message, "s.yaml:1");
    assert_contains(error.message, "shells that overlap");
    free(text);
    scene_free(mesh_scene("%s, fixed: true", body));
}

static void a_fixed_mesh_may_be_flat(void **state) {
    (void)state;
    scene *s = mesh_scene("vertices: [" BRICK_POINTS "], triangles: [%s], fixed: true", BRICK_LID);
    const mesh *m = mesh_of(shape_of(s, 0));
    assert_true(!m->solid && m->rim_count == 4 && m->vertex_count == 4 && m->margin == 0);
    assert_at(s->bodies[0].position, 0.5, 1, 3);
    scene_free(s);
}

// Single precision resolves 3e-5 m there.
static void a_scan_far_from_the_origin_keeps_its_digits(void **state) {
    (void)state;
    FILE *file = fopen("far.obj", "w");
    assert_non_null(file);
    for (int v = 0; v < 8; v++) {
        fprintf(file, "v %.9f %.9f %.9f\n", 500.1234 + 0.001 * (v & 1), -499.77 + 0.001 * (v & 2),
                500.3 + 0.00075 * (v & 4));
    }
    fputs("f 1 2 6 5\nf 3 7 8 4\nf 1 5 7 3\nf 2 4 8 6\nf 1 3 4 2\nf 5 6 8 7\n", file);
    fclose(file);
    scene *s = mesh_scene("file: %s, scale: 1000", "far.obj");
    assert_brick(s, 1e-6);
    assert_within(s->bodies[0].position.x, 500123.9, 1e-6);
    assert_int_equal(s->warning_count, 0);
    scene_free(s);
}

static void public_meshes_have_their_known_values(void **state) {
    (void)state;
    static const struct {
        const char *file;
        double volume;       // 0 if it is not known
        int triangles, rims; // likewise -1
    } meshes[] = {
        {"assimp/Cube.off", 1, 12, 0},
        {"assimp/cube.ply", 1, 12, 0},
        {"assimp/cube_binary.ply", 1, 12, 0},
        {"assimp/box_without_lineending.obj", 1, 12, 0},
        {"assimp/sphereWithHole.stl", 0, -1, 9},
        {"chrono/rock1.obj", 0.455758, 80, 0},
        {"chrono/offroad_rock2.obj", 7.56781, 716, 0},
        {"epfl-stones/stone_0.ply", 0.00166602, 320, 0},
        {"particula/Grain 1 - B1-G1-I1.stl", 1.76702, -1, 0},
        {"trimesh/ballA.off", 1401.11, -1, 0},
        {"trimesh/comments.off", 12.3168, 12, 0},
        {"trimesh/negative_indices.obj", 8, 12, 0},
        {"trimesh/two_objects_mixed_case_names.stl", 2, 24, 0},
        {"dem-engine/funnel.obj", 0, -1, -1},
        {"dem-engine/silo.obj", 0, -1, -1},
        {"mercurydpm/RotatingDrum.stl", 0, 164, -1},
        {"mercurydpm/Casing.stl", 0, 268, -1},
        {"exadem-benchmark/drumMixer.stl", 0, -1, -1},
    };
    if (!file_exists(SHARED "/data")) {
        skip();
    }
    assert_int_equal(symlink(SHARED "/data", "data"), 0);
    for (int i = 0; i < COUNT_OF(meshes); i++) {
        scene *s = mesh_scene("file: 'data/%s', fixed: %s", meshes[i].file,
                              meshes[i].volume > 0 ? "false" : "true");
        const mesh *m = mesh_of(shape_of(s, 0));
        if (meshes[i].volume > 0) {
            assert_within(shape_of(s, 0)->volume / meshes[i].volume, 1, 5e-6);
        }
        assert_int_equal(m->triangle_count,
                         meshes[i].triangles < 0 ? m->triangle_count : meshes[i].triangles);
        assert_int_equal(m->rim_count, meshes[i].rims < 0 ? m->rim_count : meshes[i].rims);
        scene_free(s);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_brick_weighs_the_same_however_it_winds),
        cmocka_unit_test(an_inner_shell_is_a_cavity),
        cmocka_unit_test(bad_meshes_are_refused_with_the_cause),
        cmocka_unit_test(a_t_junction_leaves_a_brick_closed),
        cmocka_unit_test(shells_that_overlap_may_only_be_fixed),
        cmocka_unit_test(a_fixed_mesh_may_be_flat),
        cmocka_unit_test(a_scan_far_from_the_origin_keeps_its_digits),
        cmocka_unit_test(public_meshes_have_their_known_values),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
