// The models of a scanned grain, and their error in shape, against closed forms and against
// counting random points.
#include "tests/scene/scenes.h"

#include "kernels/shapes/clump.h"
#include "sim/scene/fit/fit.h"
#include "sim/scene/kinds.h"
#include "sim/scene/read/mesh_file.h"

#define ERROR_IS_GOOD_TO 0.002

static const char box_faces[] =
    "f 1 3 4 2\nf 5 6 8 7\nf 1 2 6 5\nf 3 7 8 4\nf 1 5 7 3\nf 2 4 8 6\n";

// With a corner at the origin.
static void write_box(const char *path, vec3 size, int faces) {
    FILE *file = allocated(fopen(path, "w"));
    for (int c = 0; c < 8; c++) {
        fprintf(file, "v %g %g %g\n", (c & 1) * size.x, (c >> 1 & 1) * size.y, (c >> 2) * size.z);
    }
    fprintf(file, "%.*s", 10 * faces, box_faces);
    fclose(file);
}

// A sphere of triangles, with each vertex moved by a function.
static void write_ball(const char *path, int triangles, vec3 (*moved)(vec3 unit)) {
    triangle_soup soup = tile_sphere(triangles);
    FILE *file = allocated(fopen(path, "w"));
    for (int v = 0; v < soup.point_count; v++) {
        vec3 p = moved(soup.points[v]);
        fprintf(file, "v %.9g %.9g %.9g\n", p.x, p.y, p.z);
    }
    for (int t = 0; t < soup.triangle_count; t++) {
        const int32_t *v = soup.triangles[t];
        fprintf(file, "f %d %d %d\n", v[0] + 1, v[1] + 1, v[2] + 1);
    }
    fclose(file);
    soup_free(&soup);
}

static scene *model_of(const char *model, const char *path) {
    char *text = formatted("bodies: [{model: %s, scan: '%s'}]", model, path);
    scene *s = scene_from(text);
    free(text);
    return s;
}

static double error_of(const char *model, const char *path) {
    scene *s = model_of(model, path);
    double found = s->fitted.error;
    scene_free(s);
    return found;
}

// The sphere stands out of the cube by six caps, and the cube out of it by as much.
static void a_box_and_its_round_models_differ_by_six_caps(void **state) {
    (void)state;
    double radius = cbrt(3 / (4 * M_PI));
    double height = radius - 0.5;
    double expected = 12 * M_PI * height * height * (radius - height / 3);
    write_box("cube.obj", (vec3){1, 1, 1}, 6);
    assert_within(error_of("sphere", "cube.obj"), expected, ERROR_IS_GOOD_TO);
    // Stretching both changes no ratio of volumes.
    write_box("plank.obj", (vec3){6, 2, 0.5}, 6);
    scene *s = model_of("ellipsoid", "plank.obj");
    assert_within(s->fitted.error, expected, ERROR_IS_GOOD_TO);
    assert_within(shape_of(s, 0)->radius, 6 * radius, 1e-6);
    assert_at(s->bodies[0].position, 3, 1, 0.25);
    scene_free(s);
}

static void a_shifted_box_differs_by_what_sticks_out(void **state) {
    (void)state;
    write_box("cube.obj", (vec3){1, 1, 1}, 6);
    scene *s = scene_from("bodies: [{shape: mesh, file: cube.obj}]");
    const mesh *m = mesh_of(shape_of(s, 0));
    scan grain = scan_of(shape_of(s, 0));
    vec3 edge = quat_unrotate(shape_of(s, 0)->axes, (vec3){1, 0, 0});
    for (int tenths = 0; tenths <= 12; tenths += 3) {
        const char *why = NULL;
        shape *moved = shape_polyhedron(m->vertices, m->vertex_count, &why);
        moved->centroid = vec3_add_scaled(moved->centroid, tenths / 10.0, edge);
        assert_within(scan_difference(&grain, moved, hull_fit.find_chords), fmin(tenths / 5.0, 2),
                      ERROR_IS_GOOD_TO);
        shape_free(moved);
    }
    scan_release(&grain);
    scene_free(s);
}

static void a_box_is_its_own_hull(void **state) {
    (void)state;
    write_box("box.obj", (vec3){3, 2, 1}, 6);
    scene *s = model_of("hull-12", "box.obj");
    assert_int_equal(s->fitted.parts, 8);
    assert_within(s->fitted.error, 0, 1e-9);
    assert_contains(s->warnings[0], "has only 8 corners");
    for (int v = 0; v < 8; v++) {
        vec3 p = vertex_of(s, 0, v);
        assert_at(((vec3){fabs(p.x - 1.5), fabs(p.y - 1), fabs(p.z - 0.5)}), 1.5, 1, 0.5);
    }
    scene_free(s);
}

// Two unit spheres whose centres are 1.2 apart along an oblique line.
static const vec3 LOBE = {0.36, 0.48, 0};

static vec3 on_peanut(vec3 unit) {
    double along = fabs(vec3_dot(unit, LOBE));
    return vec3_scale(along + sqrt(along * along + 1 - vec3_dot(LOBE, LOBE)), unit);
}

static bool peanut_holds(vec3 p) {
    return vec3_length(vec3_sub(p, LOBE)) < 1 || vec3_length(vec3_add(p, LOBE)) < 1;
}

static void a_clump_finds_the_spheres_of_a_peanut(void **state) {
    (void)state;
    write_ball("peanut.obj", 4000, on_peanut);
    scene *s = model_of("clump-2", "peanut.obj");
    assert_within(s->fitted.error, 0, 0.015);
    for (int k = 0; k < 2; k++) {
        clump_sphere one = clump_of(shape_of(s, 0))->spheres[k];
        vec3 centre = quat_rotate(s->bodies[0].orientation, one.centre);
        assert_within(fabs(vec3_dot(centre, LOBE)), vec3_dot(LOBE, LOBE), 0.01);
        assert_within(one.radius, 1, 0.01);
    }
    scene_free(s);
}

// This also shows that each model lies where the grain does in its file. The mesh has more vertices
// than a hull takes candidates.
static void errors_agree_with_counting_points(void **state) {
    (void)state;
    enum { POINTS = 200000 };
    static const char *const names[] = {"sphere", "ellipsoid", "hull-10", "clump-3"};
    double volume = 2 * (4 * M_PI / 3 - M_PI * 0.4 * 0.4 * (1 - 0.4 / 3));
    write_ball("peanut.obj", 8000, on_peanut);
    for (int k = 0; k < COUNT_OF(names); k++) {
        scene *s = model_of(names[k], "peanut.obj");
        const shape *form = shape_of(s, 0);
        random_source random = {1};
        int differing = 0;
        for (int i = 0; i < POINTS; i++) {
            vec3 p = random_vec3(&random, 2);
            vec3 own = quat_unrotate(s->bodies[0].orientation, vec3_sub(p, s->bodies[0].position));
            differing += scene_kind_of(form->kind)->holds(form, own) != peanut_holds(p);
        }
        assert_within(form->volume, volume, 0.003 * volume);
        assert_within(s->fitted.error, 64.0 * differing / POINTS / volume, 0.01);
        scene_free(s);
    }
}

static void check_finer_is_closer(const char *path, double volume) {
    static const struct {
        const char *name;
        int parts;
    } finer[2][2] = {{{"hull-8", 8}, {"hull-20", 20}}, {{"clump-3", 3}, {"clump-8", 8}}};
    double of_sphere = error_of("sphere", path);
    for (int family = 0; family < 2; family++) {
        double coarser = family ? of_sphere : INFINITY;
        for (int k = 0; k < 2; k++) {
            scene *s = model_of(finer[family][k].name, path);
            assert_int_equal(s->fitted.parts, finer[family][k].parts);
            assert_within(shape_of(s, 0)->volume, volume, 1e-9 * volume);
            assert_true(s->fitted.error < coarser);
            coarser = s->fitted.error;
            scene_free(s);
        }
    }
}

static void models_keep_the_volume_and_repeat(void **state) {
    (void)state;
    check_finer_is_closer("built-in", M_PI / 6 * pow(0.04, 3));
    const char *file =
        scene_file("bodies: [{model: hull-6}, {model: hull-6, position: [1, 0, 0]}]");
    for (int k = 0; k < 2; k++) {
        scene *s = scene_named(file, 0, (option){"model", k ? "clump-2" : "hull-7"});
        assert_int_equal(s->fitted.parts, k ? 2 : 7);
        assert_memory_equal(&shape_of(s, 0)->inertia, &shape_of(s, 1)->inertia, sizeof(vec3));
        scene_free(s);
    }
}

static void public_scans_are_fitted(void **state) {
    (void)state;
    static const char *const files[] = {"epfl-stones/stone_0.ply", "chrono/offroad_rock2.obj",
                                        "particula/Grain 1 - B1-G1-I1.stl"};
    if (!file_exists(SOURCE_DIR "/../shared/data")) {
        skip();
    }
    for (int k = 0; k < full_or_brief(COUNT_OF(files), 1); k++) {
        char *path = formatted(SOURCE_DIR "/../shared/data/%s", files[k]);
        char *text = formatted("bodies: [{shape: mesh, file: '%s'}]", path);
        scene *s = scene_from(text);
        check_finer_is_closer(path, shape_of(s, 0)->volume);
        scene_free(s);
        free(text);
        free(path);
    }
}

static void only_the_sphere_takes_its_rolling_friction(void **state) {
    (void)state;
    const char *file =
        scene_file("bodies: [{shape: plane, normal: [0, 0, 1], material: {young: 1}},"
                   " {model: sphere, sphere_rolling_friction: 0.2}]");
    const option settings[] = {{0}, {"model", "ellipsoid"}, {"rolling_friction", "0"}};
    for (int k = 0; k < COUNT_OF(settings); k++) {
        scene *s = scene_named(file, 0, settings[k]);
        for (int m = 0; m < 2; m++) {
            assert_within(s->materials[m].rolling_friction, k == 0 ? 0.2 : 0, 0);
        }
        scene_free(s);
    }
}

static void mistakes_are_named(void **state) {
    (void)state;
    static const struct {
        const char *scene;
        option setting;
        const char *message;
    } cases[] = {
        {"bodies: [{model: cube}]", {0}, "s.yaml:1: model: 'cube' is no model"},
        {"bodies: [{model: hull}]", {0}, "needs a number of corners from 4 to 256"},
        {"bodies: [{model: sphere}]", {"model", "clump-0"}, "option model: 'clump-0' needs"},
        {"bodies: [{model: sphere, shape: sphere}]", {0}, "give no `shape`"},
        {"bodies: [{model: sphere, scale: 1, diameter: 1}]", {0}, "not both"},
        {"bodies: [{model: sphere, scan: open.obj}]", {0}, "open along 4 edges"},
        {"bodies: [{model: ellipsoid, scan: foil.obj}]", {0}, "too thin for the model"},
        {"bodies: [{model: sphere}]", {"scan", "absent.stl"}, "option scan: absent.stl"},
        {"bodies: [{shape: sphere, radius: 1}]", {"model", "sphere"}, "no body of the scene has"},
        {"{dt: 1, dt_factor: 2, bodies: [{model: sphere}]}", {0}, "only one of them"},
        {"{settle_softly: {time: 1}, bodies: [{model: sphere}]}", {0}, "needs both"},
    };
    write_box("open.obj", (vec3){1, 1, 1}, 5);
    write_box("foil.obj", (vec3){1, 1, 5e-4}, 6);
    for (int k = 0; k < COUNT_OF(cases); k++) {
        assert_null(try_scene(scene_file(cases[k].scene), 0, cases[k].setting));
        assert_contains(error.message, cases[k].message);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_box_and_its_round_models_differ_by_six_caps),
        cmocka_unit_test(a_shifted_box_differs_by_what_sticks_out),
        cmocka_unit_test(a_box_is_its_own_hull),
        cmocka_unit_test(a_clump_finds_the_spheres_of_a_peanut),
        cmocka_unit_test(errors_agree_with_counting_points),
        cmocka_unit_test(models_keep_the_volume_and_repeat),
        cmocka_unit_test(public_scans_are_fitted),
        cmocka_unit_test(only_the_sphere_takes_its_rolling_friction),
        cmocka_unit_test(mistakes_are_named),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
