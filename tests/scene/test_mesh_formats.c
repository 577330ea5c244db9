// One prism in every format and every way of saving it, near and far from the origin.
#include "tests/scene/scenes.h"

#include <ctype.h>

// A star of six points: its ends are concave faces of twelve corners.
enum { RING = 12, VERTICES = 2 * RING, FACES = RING + 2 };
static const double OUTER = 0.004, INNER = 0.002, HEIGHT = 0.003;
static const vec3 PLACES[] = {{0, 0, 0}, {500.1234, -499.77, 20.3}, {2600000.1, 1200000.3, 420}};

typedef struct {
    char *bytes;
    size_t size;
} saved;

static vec3 vertex(vec3 place, int v) {
    double radius = v % 2 ? INNER : OUTER;
    double angle = 2 * M_PI * v / RING;
    return vec3_add(place, (vec3){radius * cos(angle), radius * sin(angle), v < RING ? 0 : HEIGHT});
}

// Returns their number.
static int corners_of(int face, int32_t corners[RING]) {
    int next = (face + 1) % RING;
    const int32_t side[] = {face, next, next + RING, face + RING};
    for (int k = 0; k < RING; k++) {
        corners[k] = face < RING ? side[k % 4] : face == RING ? RING - 1 - k : RING + k;
    }
    return face < RING ? 4 : RING;
}

static void print_point(FILE *out, const char *before, vec3 p) {
    fprintf(out, "%s%.12f %.12f %.12f\n", before, p.x, p.y, p.z);
}

static void print_lists(FILE *out, vec3 place, bool obj) {
    for (int v = 0; v < VERTICES; v++) {
        print_point(out, obj ? "v " : "", vertex(place, v));
    }
    for (int f = 0; f < FACES; f++) {
        int32_t corners[RING];
        int count = corners_of(f, corners);
        fprintf(out, obj ? "f" : "%d", count);
        for (int k = 0; k < count; k++) {
            fprintf(out, " %d", corners[k] + obj);
        }
        fputc('\n', out);
    }
}

static void print_stl(FILE *out, vec3 place) {
    fputs("solid star\n", out);
    for (int k = 0; k < RING; k++) {
        int next = (k + 1) % RING;
        vec3 ring[] = {place,
                       vertex(place, k),
                       vertex(place, next),
                       vertex(place, k + RING),
                       vertex(place, next + RING),
                       vec3_add(place, (vec3){0, 0, HEIGHT})};
        for (int t = 0; t < 4; t++) {
            fputs("facet normal 0 0 0\n outer loop\n", out);
            for (int c = 0; c < 3; c++) {
                print_point(out, "  vertex ", ring[t + c]);
            }
            fputs(" endloop\nendfacet\n", out);
        }
    }
    fputs("endsolid star\n", out);
}

static void print_ply_header(FILE *out, const char *format) {
    fprintf(out,
            "ply\nformat %s 1.0\nelement vertex %d\nproperty double x\nproperty double y\n"
            "property double z\nelement face %d\nproperty list uchar int vertex_indices\n"
            "end_header\n",
            format, VERTICES, FACES);
}

// From a little-endian machine.
static void put(FILE *out, const void *value, int size, bool big_endian) {
    for (int i = 0; i < size; i++) {
        fputc(((const char *)value)[big_endian ? size - 1 - i : i], out);
    }
}

static void print_binary_ply(FILE *out, vec3 place, bool big_endian) {
    print_ply_header(out, big_endian ? "binary_big_endian" : "binary_little_endian");
    for (int i = 0; i < 3 * VERTICES; i++) {
        put(out, &(double){vec3_component(vertex(place, i / 3), i % 3)}, 8, big_endian);
    }
    for (int f = 0; f < FACES; f++) {
        int32_t corners[RING];
        int count = fputc(corners_of(f, corners), out);
        for (int k = 0; k < count; k++) {
            put(out, &corners[k], 4, big_endian);
        }
    }
}

typedef enum { OBJ, OFF, PLY, STL, LITTLE_PLY, BIG_PLY, FORMATS } format;
static const char *const names[FORMATS] = {"a.obj", "a.off", "a.ply", "a.STL", "b.ply", "c.ply"};

static saved star(format f, vec3 place) {
    saved file;
    FILE *out = allocated(open_memstream(&file.bytes, &file.size));
    if (f == OBJ) {
        fputs("mtllib absent.mtl\n", out);
    } else if (f == OFF) {
        fprintf(out, "OFF\n# a star\n%d %d 0\n", VERTICES, FACES);
    } else if (f == PLY) {
        print_ply_header(out, "ascii");
    }
    if (f == STL) {
        print_stl(out, place);
    } else if (f > STL) {
        print_binary_ply(out, place, f == BIG_PLY);
    } else {
        print_lists(out, place, f == OBJ);
    }
    fclose(out);
    return file;
}

typedef enum { CLEAN, MARKED, UTF16, CRLF, CR, UPPER_CASE, COMMAS, BLANK_LINES, HABITS } habit;

static void save(const char *name, saved file, habit h) {
    FILE *out = allocated(fopen(name, "wb"));
    fputs(h == MARKED        ? "\xEF\xBB\xBF"
          : h == UTF16       ? "\xFF\xFE"
          : h == BLANK_LINES ? "\n"
                             : "",
          out);
    for (const char *c = file.bytes; c < file.bytes + file.size; c++) {
        if (*c == '\n' && (h == CRLF || h == CR || h == BLANK_LINES)) {
            fputs(h == CRLF ? "\r\n" : h == CR ? "\r" : "\n\n", out);
        } else {
            fputc(h == UPPER_CASE ? toupper(*c) : h == COMMAS && *c == '.' ? ',' : *c, out);
        }
        if (h == UTF16) {
            fputc(0, out);
        }
    }
    fclose(out);
}

// Writes a scene file with the name in place of the @.
static const char *scene_with(const char *pattern, const char *name) {
    char text[256];
    const char *gap = strchr(pattern, '@');
    snprintf(text, sizeof text, "%.*s%s%s", (int)(gap - pattern), pattern, name, gap + 1);
    return scene_file(text);
}

static double star_volume(void) {
    return RING * OUTER * INNER * sin(2 * M_PI / RING) / 2 * HEIGHT;
}

static double hull_volume(void) {
    return 3 * OUTER * OUTER * sin(M_PI / 3) * HEIGHT;
}

static void assert_star(const char *name, vec3 place) {
    for (int convex = 0; convex < 2; convex++) {
        scene *s = scene_or_skip(scene_with(convex ? "bodies: [{shape: polyhedron, file: @}]"
                                                   : "bodies: [{shape: mesh, file: @}]",
                                            name));
        assert_within(shape_of(s, 0)->volume / (convex ? hull_volume() : star_volume()), 1, 2e-6);
        vec3 centre = vec3_add(place, (vec3){0, 0, HEIGHT / 2});
        assert_within(vec3_length(vec3_sub(s->bodies[0].position, centre)), 0, 1e-8);
        assert_int_equal(s->warning_count, 0);
        scene_free(s);
    }
}

static void every_form_gives_the_same_body(void **state) {
    (void)state;
    for (format f = 0; f < FORMATS; f++) {
        for (int p = 0; p < COUNT_OF(PLACES); p++) {
            saved file = star(f, PLACES[p]);
            for (habit h = 0; h < (f <= STL ? HABITS : 1); h++) {
                save(names[f], file, h);
                assert_star(names[f], PLACES[p]);
            }
            free(file.bytes);
        }
    }
}

static void every_format_serves_as_a_template_with_sizes(void **state) {
    (void)state;
    static const char *const patterns[] = {
        "generate: {layout: heap, grains: 30, size_ratio: 3, shape: mesh, file: @}",
        "generate: {layout: heap, grains: 30, size_ratio: 3, shape: polyhedron, file: @}"};
    for (int i = 0; i < 2 * FORMATS; i++) {
        saved file = star((format)(i / 2), PLACES[1]);
        save(names[i / 2], file, CLEAN);
        free(file.bytes);
        scene *s = scene_or_skip(scene_with(patterns[i % 2], names[i / 2]));
        double volume = 0;
        for (int id = 0; id < s->body_count; id++) {
            volume += shape_of(s, id)->volume;
            assert_true(vec3_length(s->bodies[id].position) < 1);
        }
        assert_within(volume / (i % 2 ? hull_volume() : star_volume()), 30, 1e-4);
        assert_within(shape_of(s, 0)->volume / shape_of(s, 29)->volume, 27, 1e-9);
        scene_free(s);
    }
}

// Were one vertex passed over, the spare one at the end would take its place.
static void no_vertex_is_lost_for_its_spelling(void **state) {
    (void)state;
    static const char *const spellings[] = {
        "  v 0.5 0 0",
        "v .5 -.0 0.",
        "v 0.5 0 0 1 1 1 1",
        "v 0.5 \\\n 0 0",
        "v +5E-1\302\2400\t0", // with a no-break space
        "# C:\\scans\\\nv 0.5 0 0 # east",
    };
    for (int i = 0; i < COUNT_OF(spellings); i++) {
        char *text = formatted("v 0 0 0\n%s\nv 0 3 0\nv 0 0 \xE2\x88\x92"
                               "4\nv 7 8 9\n"
                               "f 1/1/1 2/2/2 3/3/3\n f 1//1 2//1 4//1\nf 1 3 4\nf -4 -3 -2\nl 1 5",
                               spellings[i]);
        write_scratch("a.obj", text, strlen(text));
        free(text);
        scene *s = scene_or_skip(scene_file("bodies: [{shape: mesh, file: a.obj}]"));
        assert_within(shape_of(s, 0)->volume, 1, 1e-12);
        scene_free(s);
    }
}

// As a wall, which may be open, so that nothing else would tell. OBJ has no way to show it.
static void a_file_that_is_cut_off_is_refused(void **state) {
    (void)state;
    for (format f = OFF; f < FORMATS; f++) {
        saved file = star(f, PLACES[0]);
        for (size_t size = 0; size + 8 < file.size; size += 7) {
            write_scratch(names[f], file.bytes, size);
            scene *s =
                try_scene(scene_with("bodies: [{shape: mesh, fixed: true, file: @}]", names[f]), 0,
                          (option){0});
            assert_null(s);
            assert_contains(error.message, names[f]);
        }
        free(file.bytes);
    }
}

#define PLY_HEAD                                                                                   \
    "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\n"                \
    "property float z\nelement face 1\nproperty list uchar int vertex_indices\nend_header\n"
#define POINTS "0 0 0\n1 0 0\n0 1 0\n"

static void a_bad_file_is_refused_with_the_cause(void **state) {
    (void)state;
    static const char *const cases[][3] = {
        {"a.off", "OFF\n3 1 0\n" POINTS "3 0 1 3\n", "a.off:6: a face's vertex"},
        {"a.off", "OFF 900000000 900000000 0\n" POINTS, "promises 900000000 vertices"},
        {"a.ply", PLY_HEAD POINTS "0\n", "face 1 of 1 has no corners"},
        {"a.ply", "ply\nelement vertex 900000000\nproperty float x\nend_header\n1\n",
         "vertex 2 of"},
        {"a.ply", "ply\nelement vertex -1\n", "a.ply:2: 'element vertex -1'"},
        {"a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\n", "it has no faces"},
        {"a.obj", "v 0 0 0\nv 1 0\n", "a.obj:2: z: the value is missing"},
        {"a.obj", "v 0 0 1.5D+01\n", "a.obj:1: z: expected a number, but found '1.5d+01'"},
        {"a.obj", "v 0.5 1,500 0\n", "a.obj:1: y: '1,500' is ambiguous"},
        {"a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 0 1 2\n", "a.obj:4: a face names vertex 0"},
        {"a.obj", "f 1 2 3\nv 0 0 0\nv 1 0 0\n", "a.obj:1: a face names vertex 3"},
        {"a.stl", "solid\nvertex 0 0 0\nvertex 0 0 1\nendloop\n", "a.stl:4: a facet has only 2"},
        {"a.ply", PLY_HEAD "0 0 0\n1 0 1x\n", "vertex 2 of 3 has a coordinate that is no"},
        {"a.ply", PLY_HEAD POINTS "3 0 1.0 2\n", "face 1 of 1 has a corner that is no"},
        {"a.ply", PLY_HEAD POINTS "3 0 1 3\n", "face 1 of 1 has a corner that is none of"},
        {"a.stl", "version 1 of a pointer to a large file\n", "is not STL"},
        {"a.ply", PLY_HEAD POINTS "3 0 1 2\n", "a.ply encloses no volume: it is open along 3"},
    };
    write_scratch("large.stl", "", 0);
    assert_int_equal(truncate("large.stl", (1L << 30) + 1), 0);
    assert_null(try_scene(scene_file("bodies: [{shape: mesh, file: large.stl}]"), 0, (option){0}));
    assert_contains(error.message, "larger than the limit of 1024 MiB");
    for (int i = 0; i < COUNT_OF(cases); i++) {
        write_scratch(cases[i][0], cases[i][1], strlen(cases[i][1]));
        const char *name = scene_with("bodies: [{shape: mesh, file: @}]", cases[i][0]);
        assert_null(try_scene(name, 0, (option){0}));
        assert_contains(error.message, cases[i][2]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_form_gives_the_same_body),
        cmocka_unit_test(every_format_serves_as_a_template_with_sizes),
        cmocka_unit_test(no_vertex_is_lost_for_its_spelling),
        cmocka_unit_test(a_file_that_is_cut_off_is_refused),
        cmocka_unit_test(a_bad_file_is_refused_with_the_cause),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
