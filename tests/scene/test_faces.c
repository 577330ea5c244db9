// The points and faces of a mesh file, as they reach the soup.
#include "tests/scene/scenes.h"

#include "sim/scene/read/mesh_file.h"

static triangle_soup soup_of(const char *name, const char *text) {
    triangle_soup soup;
    write_scratch(name, text, strlen(text));
    bool read = mesh_file_read(name, &soup, &error);
    if (!read && strstr(error.message, "needs Assimp")) {
        skip();
    }
    assert_string_equal(read ? "" : error.message, "");
    return soup;
}

typedef struct {
    double area;
    int count;
    double xy[24];
} flat_face;

static void expect_covered_once(const flat_face *f, quat turn, int start, int way) {
    char *text = NULL;
    size_t size = 0;
    FILE *out = allocated(open_memstream(&text, &size));
    for (int k = 0; k < f->count; k++) {
        vec3 p = quat_rotate(turn, (vec3){f->xy[2 * k], f->xy[2 * k + 1], 0});
        fprintf(out, "v %.9f %.9f %.9f\n", p.x, p.y, p.z);
    }
    for (int k = 0; k < f->count; k++) {
        fprintf(out, k ? " %d" : "f %d", 1 + (start + way * k + f->count) % f->count);
    }
    fputc('\n', out);
    fclose(out);
    triangle_soup soup = soup_of("face.obj", text);
    vec3 normal = quat_rotate(turn, (vec3){0, 0, way});
    double area = 0;
    for (int t = 0; t < soup.triangle_count; t++) {
        const int32_t *at = soup.triangles[t];
        vec3 twice = vec3_cross(vec3_sub(soup.points[at[1]], soup.points[at[0]]),
                                vec3_sub(soup.points[at[2]], soup.points[at[0]]));
        assert_true(vec3_dot(twice, normal) > 0.99); // corners are whole numbers
        area += vec3_length(twice) / 2;
    }
    assert_within(area, f->area, 1e-5);
    soup_free(&soup);
    free(text);
}

static void a_face_with_corners_in_line_is_covered_once(void **state) {
    (void)state;
    static const flat_face faces[] = {
        {1, 4, {0, 0, 2, -1, 1, 0, 2, 1}},                                                 // a dart
        {3, 6, {0, 0, 2, 0, 2, 1, 1, 1, 1, 2, 0, 2}},                                      // an L
        {6, 12, {0, 0, 1, 0, 2, 0, 3, 0, 3, 1, 2, 1, 2, 2, 1, 2, 1, 3, 0, 3, 0, 2, 0, 1}}, // stairs
        {8, 10, {0, 0, 3, 0, 3, 3, 0, 3, 0, 0, 1, 1, 1, 2, 2, 2, 2, 1, 1, 1}}, // a frame
    };
    const quat turns[] = {QUAT_IDENTITY, {0.9, 0.3, 0.1, -0.3}};
    for (int i = 0; i < COUNT_OF(faces); i++) {
        for (int k = 0; k < 4 * faces[i].count; k++) {
            expect_covered_once(&faces[i], turns[k % 2], k / 4, k % 4 < 2 ? 1 : -1);
        }
    }
}

static void a_collada_file_is_not_turned_to_have_y_up(void **state) {
    (void)state;
    triangle_soup soup = soup_of(
        "up.dae",
        "<?xml version='1.0'?><COLLADA version='1.4.1'><asset><up_axis>Z_UP</up_axis></asset>"
        "<library_geometries><geometry id='g'><mesh><source id='p'><float_array id='a' count='9'>"
        "0 0 5 1 0 5 0 1 5</float_array><technique_common><accessor source='#a' count='3' "
        "stride='3'><param name='X'/><param name='Y'/><param name='Z'/></accessor>"
        "</technique_common></source><vertices id='v'><input semantic='POSITION' source='#p'/>"
        "</vertices><triangles count='1'><input semantic='VERTEX' source='#v' offset='0'/>"
        "<p>0 1 2</p></triangles></mesh></geometry></library_geometries><library_visual_scenes>"
        "<visual_scene id='s'><node><instance_geometry url='#g'/></node></visual_scene>"
        "</library_visual_scenes><scene><instance_visual_scene url='#s'/></scene></COLLADA>");
    assert_int_equal(soup.triangle_count, 1);
    for (int k = 0; k < 3; k++) {
        assert_within(soup.points[soup.triangles[0][k]].z, 5, 0);
    }
    soup_free(&soup);
}

// The bits are those of Assimp 5.2.4, on which the hashes of stored scenes rest.
static void points_are_rounded_as_stored_scenes_have_them(void **state) {
    (void)state;
    triangle_soup soup =
        soup_of("a.obj", "v 0 0 1e-7\nv 0.1 -0.0 12345.678\nv 2.5e-5 1.7 -3.3\nf 1 2 3\n");
    const vec3 wanted[] = {{0, 0, 0x1.ad7f2ap-24},
                           {0x1.99999ap-4, -0.0, 0x1.81cd6cp+13},
                           {0x1.a36e2ep-16, 0x1.b33334p+0, -0x1.a66666p+1}};
    assert_int_equal(soup.point_count, 3);
    assert_memory_equal(soup.points, wanted, sizeof wanted);
    soup_free(&soup);
}

static void a_strip_of_ply_is_cut_into_its_triangles(void **state) {
    (void)state;
    triangle_soup soup = soup_of(
        "a.ply", "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\n"
                 "property float z\nelement tristrips 1\nproperty list int int vertex_indices\n"
                 "end_header\n0 0 0\n1 0 0\n0 1 0\n1 1 0\n4 0 1 2 3\n");
    assert_int_equal(soup.triangle_count, 2);
    soup_free(&soup);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_face_with_corners_in_line_is_covered_once),
        cmocka_unit_test(points_are_rounded_as_stored_scenes_have_them),
        cmocka_unit_test(a_strip_of_ply_is_cut_into_its_triangles),
        cmocka_unit_test(a_collada_file_is_not_turned_to_have_y_up),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
