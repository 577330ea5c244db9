// Packings as people save them.
#include "tests/scene/scenes.h"

#define HEAD                                                                                       \
    "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS pp pp ff\n0 2\n-4 4\n0 10\n"

static scene *try_packing(const char *text, const char *keys) {
    write_scratch("p.txt", text, strlen(text));
    char *yaml = formatted("bodies: [{shape: sphere, file: p.txt%s}]", keys);
    scene *s = try_scene(scene_file(yaml), 0, (option){0});
    free(yaml);
    return s;
}

static void every_form_gives_the_same_spheres(void **state) {
    (void)state;
    static const char *const forms[][2] = {
        {"x,y,z,radius\n1.5,-2,3,0.25\n0,0,5,0.5\n", ""},
        {"\xEF\xBB\xBFRun 7, dry\r\n\r\n\"Radius\", \"Z\", Y, X, note\r\n.25,3,-2,1.5,\"a, "
         "b\"\r\n,,,,\r\n.5,5,0,0",
         ""},
        {"M\xEC\xF8  \x9D\x8D (Windows-1250)\nx y z r\n1.5 -2 3 .25\n0 0 5 .5\n", ""},
        {"id;x;y;z;d\n-;mm;[cm];(m);mm\n1;1500;-200;3;500\n2;0;0;5;1000\n", ""},
        {"note,x,y,z,r\n\"dry,\r\n\r\n\"\"A\"\"\n\",1.5,-2,3,.25\n3\" pipe,0,0,5,.5\n", ""},
        {"sep=;\nx;y;z;diameter;\n1,5;-2;3;0,5;\n0;0;5;1;\n", ""},
        {"x [mm]\ty [mm]\tz (cm)\tr/m\r1500\t\xE2\x88\x92"
         "2000\t300\t2.5E-1\r0\t0\t500\t0.5\r",
         ""},
        {"# x [m]  y  z  R\n 1.5  -2  3  0.25\n# a comment\n 0 0 5 0.5\n", ""},
        {"Points:0,Points:1,Points:2,radius\n15,-20,30,2.5\n0,0,50,5\n", ", scale: 0.1"},
        {"2\n1 1 1\n0 1.5 -2 3\n1 0 0 5\n",
         ", columns: [type, x, y, z], radius: 0.25, types: {1: {radius: 0.5}}"},
        {"x,y,z,r\n-2,-0.5,3,0.25\n0,1,5,0.5\n",
         ", position: [1, 0, 0], orientation: [1, 0, 0, 1]"},
        {HEAD "ITEM: ATOMS id x y z radius\n2 1.5 -2 3 0.25 \n1 0 0 5 0.5 \n", ""},
        {HEAD "ITEM: ATOMS x y z radius\n0 0 0 1\n1 1 1 1\n" HEAD
              "ITEM: ATOMS xs ys zs diameter\n0.75 0.25 0.3 0.5\n0 0.5 0.5 1\n",
         ""},
    };
    for (int i = 0; i < COUNT_OF(forms); i++) {
        scene *s = try_packing(forms[i][0], forms[i][1]);
        assert_string_equal(s ? "" : error.message, "");
        if (s) {
            assert_int_equal(s->body_count, 2);
            assert_at(s->bodies[0].position, 1.5, -2, 3);
            assert_at(s->bodies[1].position, 0, 0, 5);
            assert_within(shape_of(s, 0)->radius, 0.25, 1e-15);
            assert_within(shape_of(s, 1)->radius, 0.5, 1e-15);
            assert_int_equal(s->warning_count > 0, forms[i][0][0] == 'I');
        }
        scene_free(s);
    }
}

static void what_is_unclear_is_refused_with_its_line(void **state) {
    (void)state;
    static const char *const faults[][2] = {
        {"x,y,z,radius\n1,2,three,1\n", "p.txt:2: z: expected a number, but found 'three'"},
        {"x,y,z,radius\n1,2,3,nan\n", "p.txt:2: radius: expected a number"},
        {"x,y,z,radius\n1,2,3\n", "p.txt:2: radius: the value is missing"},
        {"x,y,z,radius\n1,2,3,0,5\n", "p.txt:2: there are 5 values for 4 columns"},
        {"x;y;z;radius\n1.234;2;3;0,5\n", "ambiguous"},
        {"x,y,z,radius\n\n1,2,3,0\n", "p.txt:3: the sphere must have a radius greater than 0"},
        {"x,y,z\n1,2,3\n", "has no radius"},
        {"x,y,z,x,r\n1,2,3,4,5\n", "two columns"},
        {"x (in),y,z,r\n1,2,3,4\n", "the unit 'in'"},
        {"1 2 3 4\n", "no line is a header"},
        {"x,y,z,r\n#DIV/0!,2,3,4\n1,2,3,4\n", "p.txt:2: x: expected a number"},
        {"id,x,y,z,r\n1,1,2,3,4\nTotal:,1,2,3,4\n", "p.txt:3: the row 'Total:' seems to sum up"},
        {"x,y,z,r,note\n1,2,3,4,\"a\n5,6,7,8,b\n", "p.txt:2: a quoted cell does not end"},
        {"x [m],y,z,r\nmm,mm,mm,mm\n", "p.txt:2: x[m]: the unit 'mm' is not the header's"},
        {"x,y,z,r\nmm,mm,mm,in\n", "p.txt:2: r: the unit 'in' is not known"},
        {"x,y,z,r\n", "holds no spheres"},
        {HEAD "ITEM: ATOMS x y z radius\n0 0 0 1\n", "promises 2 atoms, but holds 1"},
        {HEAD, "without an `ITEM: ATOMS`"},
    };
    for (int i = 0; i < COUNT_OF(faults); i++) {
        assert_null(try_packing(faults[i][0], ""));
        assert_contains(error.message, "s.yaml:1: file: ");
        assert_contains(error.message, faults[i][1]);
    }
}

static void only_takes_some_of_the_rows(void **state) {
    (void)state;
    static const char table[] = "x y z r\n0 0 0 1\n9 0 0 2\n0 9 0 1.001\nno grain\n";
    scene *s = try_packing(table, ", only: {rows: 3, radius: 1}, scale: 2");
    assert_string_equal(s ? "" : error.message, "");
    if (s) {
        assert_int_equal(s->body_count, 2);
        assert_at(s->bodies[1].position, 0, 18, 0);
    }
    scene_free(s);
    assert_null(try_packing(table, ", only: {rows: 3, radius: 3}"));
    assert_contains(error.message, "no grain of radius 3");
    assert_null(try_packing("x y z r\n0 0 0 1\n0 0 5 1\n", ", only: {rows: 3}"));
    assert_contains(error.message, "it has 2 rows");
    assert_null(try_packing(HEAD "ITEM: ATOMS x y z r\n0 0 0 1\n0 0 5 1\n", ", only: {rows: 1}"));
    assert_contains(error.message, "is for tables");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_form_gives_the_same_spheres),
        cmocka_unit_test(only_takes_some_of_the_rows),
        cmocka_unit_test(what_is_unclear_is_refused_with_its_line),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
