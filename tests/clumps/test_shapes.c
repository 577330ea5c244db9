// Clumps' mass properties against closed forms and a grid of chords, and how scenes give clumps.
#include "kernels/core/random.h"
#include "kernels/shapes/clump.h"
#include "tests/scene/scenes.h"

// At unit density, about the origin and along the axes that the spheres were given in.
typedef struct {
    double volume;
    vec3 first;
    double second[3][3];
} moments;

static moments moments_of_clump(const clump_sphere *spheres, int count) {
    const char *why = NULL;
    shape *s = allocated(shape_clump(spheres, count, &why));
    moments m = {s->volume, vec3_scale(s->volume, s->centroid)};
    double half_trace = (s->inertia.x + s->inertia.y + s->inertia.z) / 2;
    for (int k = 0; k < 27; k++) {
        int i = k / 9;
        int j = k / 3 % 3;
        vec3 axis = quat_rotate(s->axes, (vec3){k % 3 == 0, k % 3 == 1, k % 3 == 2});
        m.second[i][j] += (half_trace - vec3_component(s->inertia, k % 3)) *
                              vec3_component(axis, i) * vec3_component(axis, j) +
                          vec3_component(m.first, i) * vec3_component(s->centroid, j) / 3;
    }
    for (int i = 0; i < count; i++) {
        vec3 given = vec3_add(s->centroid, quat_rotate(s->axes, clump_of(s)->spheres[i].centre));
        assert_within(vec3_length(vec3_sub(given, spheres[i].centre)), 0, 1e-12);
    }
    shape_free(s);
    return m;
}

static void expect_moments(moments found, moments wanted, double share) {
    double trace = wanted.second[0][0] + wanted.second[1][1] + wanted.second[2][2];
    assert_within(found.volume, wanted.volume, share * wanted.volume);
    assert_within(vec3_length(vec3_sub(found.first, wanted.first)), 0,
                  share * sqrt(trace * wanted.volume));
    for (int k = 0; k < 9; k++) {
        assert_within(found.second[k / 3][k % 3], wanted.second[k / 3][k % 3], share * trace / 3);
    }
}

// The slice from t = low to high of a sphere that lies `centre` along a unit axis.
static void add_segment(moments *m, vec3 axis, double centre, double r, double low, double high) {
    double powers[5]; // the integrals of t^k
    for (int k = 0; k < 5; k++) {
        powers[k] = (pow(high, k + 1) - pow(low, k + 1)) / (k + 1);
    }
    double volume = M_PI * (r * r * powers[0] - powers[2]);
    double first = M_PI * (r * r * powers[1] - powers[3]);
    double along =
        M_PI * (r * r * powers[2] - powers[4]) + 2 * centre * first + centre * centre * volume;
    double across = M_PI / 4 * (pow(r, 4) * powers[0] - 2 * r * r * powers[2] + powers[4]);
    m->volume += volume;
    m->first = vec3_add_scaled(m->first, first + centre * volume, axis);
    for (int k = 0; k < 9; k++) {
        m->second[k / 3][k % 3] +=
            (along - across) * vec3_component(axis, k / 3) * vec3_component(axis, k % 3) +
            (k / 3 == k % 3 ? across : 0);
    }
}

static void two_spheres_have_their_closed_form(void **state) {
    (void)state;
    random_source source = {1};
    for (int trial = 0; trial < 200; trial++) {
        vec3 axis = trial < 30 ? (vec3){trial % 3 == 0, trial % 3 == 1, trial % 3 == 2}
                               : quat_rotate(random_rotation(&source), (vec3){1, 0, 0});
        double r = random_between(&source, 0.05, 1);
        double distance = random_between(&source, 0.01, 2.5);
        double cut = (distance * distance + 1 - r * r) / (2 * distance);
        moments wanted = {0};
        add_segment(&wanted, axis, 0, 1, -1, lesser(cut, 1));
        if (distance > 1 - r) {
            add_segment(&wanted, axis, distance, r, greater(cut - distance, -r), r);
        }
        clump_sphere spheres[] = {{{0, 0, 0}, 1}, {vec3_scale(distance, axis), r}};
        expect_moments(moments_of_clump(spheres, 2), wanted, 1e-4);
    }
}

static void a_sphere_that_is_given_twice_counts_once(void **state) {
    (void)state;
    moments wanted = {0};
    add_segment(&wanted, (vec3){1, 0, 0}, 3, 2, -2, 2);
    clump_sphere spheres[] = {{{3, 0, 0}, 2}, {{3, 0, 0}, 2}, {{3, 0, 0}, 1}, {{4, 0, 0}, 1}};
    for (int count = 1; count <= COUNT_OF(spheres); count++) {
        expect_moments(moments_of_clump(spheres, count), wanted, 1e-13);
    }
}

typedef struct {
    double from, to;
} chord;

static int by_start(const void *first, const void *second) {
    double a = ((const chord *)first)->from;
    double b = ((const chord *)second)->from;
    return (a > b) - (a < b);
}

// Along x, through the spheres at this y and z.
static void add_line(moments *m, const clump_sphere *spheres, int count, vec3 at, double area) {
    chord chords[30];
    int cut = 0;
    for (const clump_sphere *s = spheres; s < spheres + count; s++) {
        double squared =
            s->radius * s->radius - pow(at.y - s->centre.y, 2) - pow(at.z - s->centre.z, 2);
        if (squared > 0) {
            chords[cut++] = (chord){s->centre.x - sqrt(squared), s->centre.x + sqrt(squared)};
        }
    }
    qsort(chords, (size_t)cut, sizeof *chords, by_start);
    double reached = -INFINITY;
    for (int i = 0; i < cut; i++) {
        double from = greater(chords[i].from, reached);
        reached = greater(chords[i].to, reached);
        double length = reached - from;
        at.x = from + length / 2;
        m->volume += area * length;
        m->first = vec3_add_scaled(m->first, area * length, at);
        m->second[0][0] += area * pow(length, 3) / 12;
        for (int k = 0; k < 9; k++) {
            m->second[k / 3][k % 3] +=
                area * length * vec3_component(at, k / 3) * vec3_component(at, k % 3);
        }
    }
}

static void many_spheres_agree_with_a_grid_of_chords(void **state) {
    (void)state;
    enum { LINES = 400 };
    random_source source = {2};
    for (int count = 3; count <= 30; count += full_or_brief(3, 27)) {
        clump_sphere spheres[30];
        for (int i = 0; i < count; i++) {
            spheres[i] =
                (clump_sphere){random_vec3(&source, 0.5), random_between(&source, 0.15, 0.5)};
        }
        moments wanted = {0};
        for (int row = 0; row < LINES; row++) {
            for (int column = 0; column < LINES; column++) {
                vec3 at = {0, (2 * row + 1.0) / LINES - 1, (2 * column + 1.0) / LINES - 1};
                add_line(&wanted, spheres, count, at, 4.0 / LINES / LINES);
            }
        }
        expect_moments(moments_of_clump(spheres, count), wanted, 1e-4);
    }
}

static scene *scene_with_table(const char *table) {
    write_scratch("c.csv", table, strlen(table));
    return try_scene(scene_file("bodies: [{shape: clump, file: c.csv, scale: 2}]"), 0, (option){0});
}

static void a_table_gives_the_clump_that_a_list_does(void **state) {
    (void)state;
    static const char *const tables[] = {
        "x,y,z,r\n0,0,0,1\n# a remark\n1.5,0,0.25,0.75\n# volume = 5",
        "0 0 0 1\n\n1.5\t0  0.25 0.75\n",
        "# mine\nRadius;id;Z;Y;X\n1;7;0;0;0\n0,75;8;0,25;0;1,5\r\n",
        "# r x y z\n1,0,0,0\n0.75,1.5,0,0.25\n",
        "# spheres in x y z r\n0 0 0 1\n1.5 0 0.25 0.75\n",
        "```\nx,y,z,r\n0,0,0,1\n1.5,0,0.25,0.75\n```\n",
    };
    scene *listed =
        scene_from("bodies: [{shape: clump, spheres: [[0, 0, 0, 2], [3, 0, 0.5, 1.5]]}]");
    for (int k = 0; k < COUNT_OF(tables); k++) {
        scene *s = scene_with_table(tables[k]);
        assert_string_equal(s ? "" : error.message, "");
        assert_within(shape_of(s, 0)->volume, shape_of(listed, 0)->volume, 1e-12);
        assert_within(shape_of(s, 0)->radius, shape_of(listed, 0)->radius, 1e-12);
        assert_within(s->bodies[0].position.z, listed->bodies[0].position.z, 1e-12);
        scene_free(s);
    }
    scene_free(listed);
}

static void bad_clumps_are_refused(void **state) {
    (void)state;
    static const char *const tables[][2] = {
        {"x,y,z\n0,0,0\n", "c.csv:1: no column is headed `radius`"},
        {"0,0,0,1\n0,0,1\n", "c.csv:2: expected 4 cells"},
        {"0,0,0,1\n0,0,1,-1\n", "c.csv:2: the radius must be greater than 0"},
        {"0,0,0,1\n0,a,1,1\n", "c.csv:2:"},
        {"x,y,z,r\n0,0,0,1\n#DIV/0!,0,1,1\n", "c.csv:3: x:"},
        {"#N/A,0,1,1\n0,0,0,1\n", "c.csv:1: x:"},
        {"# x y z diameter\n0 0 0 1\n", "no column is headed `radius`"},
        {"x,y,z,r\n", "c.csv has no spheres"},
    };
    for (int k = 0; k < COUNT_OF(tables); k++) {
        assert_null(scene_with_table(tables[k][0]));
        assert_contains(error.message, tables[k][1]);
    }
    static const char *const scenes[][2] = {
        {"bodies: [{shape: clump}]", "needs either `spheres` or `file`"},
        {"bodies: [{shape: clump, spheres: []}]", "from 1 to 1000 spheres"},
        {"bodies: [{shape: clump, spheres: [[0, 0, 1]]}]", "[x, y, z, radius]"},
        {"bodies: [{shape: clump, spheres: [[0, 0, 1, 0]]}]", "greater than 0"},
        {"generate: {layout: gas, shape: sphere, spheres: 3}", "`spheres` does not apply"},
    };
    for (int k = 0; k < COUNT_OF(scenes); k++) {
        assert_null(try_scene(scene_file(scenes[k][0]), 0, (option){0}));
        assert_contains(error.message, scenes[k][1]);
    }
}

static void generated_clumps_have_the_spheres_asked_for(void **state) {
    (void)state;
    scene_file("generate: {layout: gas, shape: clump, grains: 8, spheres: 5}");
    static const struct {
        option setting;
        int count;
    } cases[] = {{{0}, 5}, {{"spheres", "1"}, 1}, {{"spheres", "30"}, 30}};
    for (int k = 0; k < COUNT_OF(cases); k++) {
        scene *s = scene_named("s.yaml", 0, cases[k].setting);
        assert_int_equal(clump_of(shape_of(s, 7))->count, cases[k].count);
        assert_within(shape_of(s, 7)->radius, 0.008, 0.0004);
        scene_free(s);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_spheres_have_their_closed_form),
        cmocka_unit_test(a_sphere_that_is_given_twice_counts_once),
        cmocka_unit_test(many_spheres_agree_with_a_grid_of_chords),
        cmocka_unit_test(a_table_gives_the_clump_that_a_list_does),
        cmocka_unit_test(bad_clumps_are_refused),
        cmocka_unit_test(generated_clumps_have_the_spheres_asked_for),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
