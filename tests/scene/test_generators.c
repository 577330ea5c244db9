#include "tests/scene/scenes.h"

#include "sim/scene/picture/picture.h"

// The least of the vertices of a body along a direction.
static double least_along(const scene *s, int id, vec3 direction) {
    double least = INFINITY;
    for (int v = 0; v < shape_of(s, id)->hull->vertex_count; v++) {
        least = lesser(least, vec3_dot(direction, vertex_of(s, id, v)));
    }
    return least;
}

// Whether b, moved by `shift`, lies wholly beyond a, along a direction or against it.
static bool apart_along(const scene *s, int a, int b, vec3 shift, vec3 way) {
    vec3 back = vec3_negate(way);
    return least_along(s, b, way) + vec3_dot(shift, way) > -least_along(s, a, back) ||
           least_along(s, b, back) + vec3_dot(shift, back) > -least_along(s, a, way);
}

static vec3 edge_of(const scene *s, int id, int e) {
    hull_edge edge = shape_of(s, id)->hull->edges[e];
    return vec3_sub(vertex_of(s, id, edge.head), vertex_of(s, id, edge.tail));
}

// The separating axis theorem.
static bool apart(const scene *s, int a, int b, vec3 shift) {
    vec3 between = vec3_sub(vec3_add(s->bodies[b].position, shift), s->bodies[a].position);
    if (vec3_length(between) > shape_of(s, a)->radius + shape_of(s, b)->radius) {
        return true;
    }
    for (int side = 0; side < 2; side++) {
        int id = side ? a : b;
        for (int f = 0; f < shape_of(s, id)->hull->face_count; f++) {
            vec3 n = quat_rotate(s->bodies[id].orientation, hull_normal(shape_of(s, id)->hull, f));
            if (apart_along(s, a, b, shift, n)) {
                return true;
            }
        }
    }
    for (int i = 0; i < shape_of(s, a)->hull->edge_count; i++) {
        for (int j = 0; j < shape_of(s, b)->hull->edge_count; j++) {
            if (apart_along(s, a, b, shift, vec3_cross(edge_of(s, a, i), edge_of(s, b, j)))) {
                return true;
            }
        }
    }
    return false;
}

static void check_pair_apart(const scene *s, int a, int b) {
    if (shape_of(s, a)->kind == SHAPE_PLANE) {
        vec3 n = quat_rotate(s->bodies[a].orientation, (vec3){0, 0, 1});
        assert_true(least_along(s, b, n) > vec3_dot(n, s->bodies[a].position));
        return;
    }
    int reach[3] = {s->periodic[0], s->periodic[1], s->periodic[2]};
    for (int x = -reach[0]; x <= reach[0]; x++) {
        for (int y = -reach[1]; y <= reach[1]; y++) {
            for (int z = -reach[2]; z <= reach[2]; z++) {
                assert_true(apart(s, a, b, (vec3){x * s->high[0], y * s->high[1], z * s->high[2]}));
            }
        }
    }
}

static void no_generated_grains_overlap(void **state) {
    (void)state;
    static const char *const names[] = {"drum", "heap", "gas", "packing", "beam", "tower"};
    static const option settings[] = {{0},
                                      {"size_ratio", "3"},
                                      {"size_ratio", "300"},
                                      {"aspect", "5"},
                                      {"aspect", "0.1"},
                                      {"corners", "4"},
                                      {"corners", "30"}};
    const int counts[] = {1, 2, 17, full_or_brief(200, 40)};
    for (int n = 0; n < COUNT_OF(names); n++) {
        for (int i = 0; i < COUNT_OF(settings) * COUNT_OF(counts); i++) {
            int count = counts[i % COUNT_OF(counts)];
            scene *s = scene_named(names[n], count, settings[i / COUNT_OF(counts)]);
            for (int b = 0; b < s->body_count; b++) {
                assert_int_equal(s->bodies[b].fixed, b < s->body_count - count);
                for (int a = 0; a < b && !s->bodies[b].fixed; a++) {
                    check_pair_apart(s, a, b);
                }
            }
            scene_free(s);
        }
    }
}

// Vertex 1 of the first stave lies on the inner wall, at the far lid.
static double drum_fill(const scene *s) {
    vec3 corner = vertex_of(s, 0, 1);
    double volume = 0;
    for (int id = 34; id < s->body_count; id++) {
        vec3 p = s->bodies[id].position;
        assert_true(hypot(p.x, p.z) < corner.x && p.y > 0 && p.y < corner.y);
        volume += shape_of(s, id)->volume;
    }
    return volume / (M_PI * corner.x * corner.x * corner.y);
}

static void the_drum_is_the_papers(void **state) {
    (void)state;
    scene *s = scene_named("drum", 0, (option){0});
    assert_true(s->body_count == 682 && s->shape_count == 682 && s->warning_count == 0);
    assert_true(s->dt == 2e-5 && s->settle == 15000);
    assert_at(vertex_of(s, 0, 1), 0.07, 0.1988, 0);
    int in_first_layer = 0;
    for (int id = 0; id < s->body_count; id++) {
        assert_int_equal(shape_of(s, id)->hull->face_count, id < 34 ? 6 : 20);
        assert_at(s->bodies[id].spin, 0, id < 34 ? M_PI / 6 : 0, 0);
        in_first_layer += id >= 34 && s->bodies[id].position.y < 0.016;
    }
    assert_int_equal(in_first_layer, 54);
    double fill = drum_fill(s);
    scene_free(s);
    for (long grains = 150; grains < 5000; grains *= 2) {
        s = scene_named("drum", grains, (option){0});
        assert_within(drum_fill(s) / fill, 1, 1e-3);
        scene_free(s);
    }
    s = scene_named("large-drum", 0, (option){"distinct", "100"});
    assert_int_equal(s->body_count, 17942);
    assert_at(vertex_of(s, 0, 1), 0.25, 0.43, 0);
    scene_free(s);
}

static void options_shape_the_grains(void **state) {
    (void)state;
    scene *plain = scene_named("gas", 100, (option){0});
    scene *s = scene_named("gas", 100, (option){"size_ratio", "100"});
    assert_within(cbrt(shape_of(s, 0)->volume / shape_of(s, 99)->volume), 100, 0.5);
    // Smaller grains need a shorter step, and settle for as long.
    assert_true(s->dt < plain->dt / 2);
    assert_within((double)s->settle * s->dt, (double)plain->settle * plain->dt, s->dt);
    scene_free(s);
    s = scene_named("gas", 100, (option){"aspect", "8"});
    assert_within(shape_of(s, 0)->volume / shape_of(plain, 0)->volume, 1, 1e-9);
    assert_within(shape_of(s, 0)->radius / 0.032, 0.9, 0.11);
    scene_free(s);
    s = scene_named("gas", 3, (option){"corners", "500"});
    assert_int_equal(shape_of(s, 2)->hull->vertex_count, 500);
    scene_free(s);
    // A grain's shape depends on its id, not on how many grains there are.
    s = scene_named("gas", 10, (option){0});
    assert_true(shape_of(s, 9)->volume == shape_of(plain, 9)->volume);
    scene_free(s);
    scene_free(plain);
}

static void packings_have_the_number_asked_for(void **state) {
    (void)state;
    // 1,511 is a prime.
    static const long cases[][2] = {{1000000, 1000000}, {17908, 17908}, {1502, 1502}, {1511, 1512}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        scene *s = scene_named("packing", cases[i][0], (option){"distinct", "10"});
        assert_int_equal((s->body_count - 1) * s->tiles[0] * s->tiles[1], cases[i][1]);
        assert_int_equal(s->warning_count, cases[i][0] != cases[i][1]);
        scene_free(s);
    }
}

static void the_worst_cases_are_worst(void **state) {
    (void)state;
    scene *s = scene_named("tower", 50, (option){0});
    for (int id = 1; id < s->body_count; id++) {
        vec3 x = {1, 0, 0};
        double gap = least_along(s, id, x) - least_along(s, id - 1, x);
        double change = (s->bodies[id].velocity.x - s->bodies[id - 1].velocity.x) * s->dt;
        assert_true(gap + 4 * change < 0 && gap + 5 * change > 0);
    }
    scene_free(s);
    s = scene_named("beam", 50, (option){0});
    for (int i = 0; i < 6 * 50; i++) {
        double sign = i % 2 ? 1 : -1;
        vec3 way = vec3_scale(sign, (vec3){i % 6 < 2, i % 6 / 2 == 1, i % 6 > 3});
        assert_true(least_along(s, 5, way) < least_along(s, 6 + i / 6, way));
    }
    scene_free(s);
}

static void check_picture(scene *s, const char *caption, int least_paths) {
    char *text = NULL;
    size_t size = 0;
    FILE *out = allocated(open_memstream(&text, &size));
    scene_tile(s);
    assert_true(scene_write_picture(s, out, &error));
    fclose(out);
    assert_true(size < 300000);
    assert_contains(strstr(text, "<text"), caption);
    assert_contains(text, "</svg>");
    int paths = 0;
    for (size_t i = 0; i < size; i++) {
        paths += strncmp(text + i, "<path class", 11) == 0;
    }
    assert_true(paths >= least_paths);
    free(text);
    scene_free(s);
}

static void pictures_are_small_and_say_what_they_show(void **state) {
    (void)state;
    check_picture(scene_from("bodies: [{" CUBE "}]"), ">1 body<", 3);
    check_picture(scene_from("bodies: [{shape: plane, normal: [0, 0, 1]}]"), ">1 body<", 1);
    check_picture(scene_named("drum", 0, (option){0}), ">682 bodies<", 1000);
    check_picture(scene_named("packing", 50000, (option){0}), "A part: the middle", 1000);
    // An open corner shows all three triangles, where its hull would show one.
    check_picture(scene_from("bodies: [{shape: mesh, fixed: true, vertices: [[0,0,0], [1,0,0], "
                             "[0,-1,0], [0,0,1]], triangles: [[0,1,2], [0,1,3], [0,2,3]]}]"),
                  ">1 body<", 3);
    check_picture(scene_named("mesh-bed", 0, (option){0}), "periodic in x, y<", 3000);
}

#define SMALL_DRUM "layout: drum, grains: 100, semi_axes: [0.01, 0.01, 0.01], "

static scene *try_layout(const char *keys, bool keep, long grains) {
    char *text = formatted("generate: {%s, keep_size: %s}", keys, keep ? "true" : "false");
    scene *s = try_scene(scene_file(text), grains, (option){0});
    free(text);
    return s;
}

static void a_size_that_cannot_hold_is_named_or_refused(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {SMALL_DRUM "radius: 0.04, length: 0.05", "radius 0.04 m and length 0.05 m"},
        {"layout: drum, grains: 100, shape: polygon, radius: 0.04", "radius 0.04 m"},
        {"layout: gas, grains: 100, fill: 0.9", "a fill of 0.9"},
        {"layout: packing, grains: 20, depth: 14", "a depth of 14"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        scene *s = allocated(try_layout(cases[i][0], false, 0));
        assert_int_equal(s->warning_count, 1);
        assert_contains(s->warnings[0], cases[i][1]);
        scene_free(s);
        assert_null(try_layout(cases[i][0], true, 0));
        assert_contains(error.message, "s.yaml:1");
        assert_contains(error.message, cases[i][1]);
    }
}

// Among spheres the walls are planes: 32 round the axis, and then the lids.
static void a_drum_has_the_size_that_it_says(void **state) {
    (void)state;
    for (long grains = 50; grains <= 150; grains += 50) {
        scene *s = allocated(
            try_layout(SMALL_DRUM "shape: sphere, radius: 0.07, length: 0.2", true, grains));
        assert_int_equal(s->warning_count, 0);
        assert_int_equal(s->body_count, 34 + grains);
        assert_within(vec3_length(s->bodies[0].position), 0.07 * cos(M_PI / 32), 1e-15);
        assert_within(s->bodies[33].position.y, 0.2, 1e-15);
        scene_free(s);
    }
    scene *s =
        allocated(try_layout(SMALL_DRUM "shape: sphere, radius: 0.04, length: 0.05", false, 0));
    char *size =
        formatted("has radius %.4g m and length %.4g m",
                  vec3_length(s->bodies[0].position) / cos(M_PI / 32), s->bodies[33].position.y);
    assert_contains(s->warnings[0], size);
    free(size);
    scene_free(s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_generated_grains_overlap),
        cmocka_unit_test(the_drum_is_the_papers),
        cmocka_unit_test(a_size_that_cannot_hold_is_named_or_refused),
        cmocka_unit_test(a_drum_has_the_size_that_it_says),
        cmocka_unit_test(options_shape_the_grains),
        cmocka_unit_test(packings_have_the_number_asked_for),
        cmocka_unit_test(the_worst_cases_are_worst),
        cmocka_unit_test(pictures_are_small_and_say_what_they_show),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
