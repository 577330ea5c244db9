// Whatever changes a packing's meaning is read, or named with its line.
#include "tests/scene/scenes.h"

#include "kernels/shapes/ellipsoid.h"
#include "sim/output/final_table.h"

#define DUMP(box) "ITEM: TIMESTEP\n0\nITEM: BOX BOUNDS " box "\nITEM: ATOMS "
#define CLOSED "ff ff ff\n0 9\n0 9\n0 9"
#define DATA "Title\n2 atoms\n1 atom types\n0 10 xlo xhi\n"
#define ATOMS "Atoms # sphere\n2 1 1 900 2 5 5\n1 1 1 800 4 5 5\n"

static scene *try_packing(const char *text, const char *body, const char *top) {
    write_scratch("p.txt", text, strlen(text));
    char *yaml = formatted("%s\nbodies: [{file: p.txt, shape: %s}]", top, body);
    scene *s = try_scene(scene_file(yaml), 0, (option){0});
    free(yaml);
    return s;
}

static scene *quiet_packing(const char *text, const char *body) {
    scene *s = try_packing(text, body, "");
    assert_string_equal(!s ? error.message : s->warning_count ? s->warnings[0] : "", "");
    return allocated(s);
}

static void every_form_gives_the_same_motion(void **state) {
    (void)state;
    static const char *const forms[][2] = {
        {"radius,v:0,v:1,v:2,omega:0,omega:1,omega:2,Points:0,Points:1,Points:2\n"
         ".5,1,0,0,0,0,100,2,5,5\n",
         "sphere"},
        {"radii,linVelVec:0,linVelVec:1,linVelVec:2,angVelVec:0,angVelVec:1,angVelVec:2,angVelLen,"
         "Points:0,Points:1,Points:2\n.5,1,0,0,0,0,100,100,2,5,5\n",
         "sphere"},
        {"Coordinate : X,Coordinate : Y,Coordinate : Z,Velocity : Translational : X (m/s),"
         "Velocity : Rotational : Z (rad/s)\n2,5,5,1,100\n",
         "sphere, radius: 0.5"},
        {"Particle Position X,Particle Position Y,Particle Position Z,Particle Diameter,"
         "Particle Velocity X,Particle Angular Velocity Z\n2,5,5,1,1,100\n",
         "sphere"},
        {"#format x_y_z_r_matId\n2\t5\t5\t.5\t0\n",
         "sphere, velocity: [1, 0, 0], spin: [0, 0, 100]"},
        {"x,y,z,radius,r,g,b,vx [m s^-1],wz [rad s^-1]\n2,5,5,.5,255,0,0,1,100\n", "sphere"},
        {"#format x_y_z_r_attrs\n# x y z r vx wz\n2 5 5 .5 1 100\n", "sphere"},
        {"x_mm,y in cm,z m,d_mm,vx_mm_s,wz_rad_s\n2000,500,5,1000,1000,100\n", "sphere"},
        {"Radius[m]\tPosX[m] PosY[m] PosZ[m] vx wz\n 0.5 2 5 5 1 100\n", "sphere"},
        {"ITEM: UNITS\ncgs\n" DUMP(CLOSED) "x y z radius vx omegaz\n200 500 500 50 100 100\n",
         "sphere"},
        {DATA ATOMS "Velocities\n1 0 0 0 0 0 0\n2 1 0 0 0 0 100\n", "sphere"},
        {DATA ATOMS "Velocities\n1 0 0 0 0 0 0\n2 1 0 0 0 0 100\n",
         "sphere, columns: [id, type, diameter, density, x, y, z]"},
    };
    for (int i = 0; i < COUNT_OF(forms); i++) {
        scene *s = quiet_packing(forms[i][0], forms[i][1]);
        assert_at(s->bodies[0].position, 2, 5, 5);
        assert_at(s->bodies[0].velocity, 1, 0, 0);
        assert_at(s->bodies[0].spin, 0, 0, 100);
        assert_within(shape_of(s, 0)->radius, 0.5, 1e-15);
        assert_within(s->materials[s->bodies[0].material].density, s->body_count > 1 ? 900 : 2500,
                      0);
        scene_free(s);
    }
}

// Semi-axes 1, 2 and 3, turned so that x goes to y and y to z. A mass of 5 gives 13 about y.
static void every_form_gives_the_same_ellipsoid(void **state) {
    (void)state;
    static const char *const forms[][2] = {
        {"x,y,z,a,b,c,qx,qy,qz,qw,wy\n0,0,0,1,2,3,.5,.5,.5,.5,2\n", "ellipsoid"},
        {DUMP(CLOSED) "x y z shapex shapey shapez quat1 quat2 quat3 quat4 radius omegay\n"
                      "0 0 0 1 2 3 .5 .5 .5 .5 3 2\n",
         "ellipsoid"},
        {DUMP(CLOSED) "x y z c_s[1] c_s[2] c_s[3] c_q[1] c_q[2] c_q[3] c_q[4] omegay\n"
                      "0 0 0 2 4 6 .5 .5 .5 .5 2\n",
         "ellipsoid, columns: [x, y, z, diameter_x, diameter_y, diameter_z, qw, qx, qy, qz, wy]"},
        {"Title\n1 atoms\n1 atom types\n1 ellipsoids\nAtoms\n7 1 1 0.19894367886486917 0 0 0\n"
         "Velocities\n7 0 0 0 0 26 0\nEllipsoids\n7 2 4 6 .5 .5 .5 .5\n",
         "ellipsoid"},
    };
    for (int i = 0; i < COUNT_OF(forms); i++) {
        scene *s = quiet_packing(forms[i][0], forms[i][1]);
        quat turn = s->bodies[0].orientation;
        const ellipsoid *e = ellipsoid_of(shape_of(s, 0));
        assert_at(quat_rotate(turn, quat_rotate(e->to_body, e->plus)), 3, 1, 2);
        assert_at(s->bodies[0].spin, 0, 2, 0);
        scene_free(s);
    }
}

static void doubts_are_warned_of(void **state) {
    (void)state;
    static const char *const doubts[][4] = {
        {"x,y,z,r,v1\n0,0,0,1,1\n", "sphere", "", ":1: the column 'v1' looks like"},
        {"x\ty\tz\tr\n1.125\t0\t0\t1\n", "sphere", "", ":2: the point in '1.125' is taken"},
        {"x,y,z,r,yaw\n0,0,0,1,1\n", "ellipsoid", "", "'yaw' looks like an orientation"},
        {"t,x,y,z,r\n0,0,0,0,1\n1,3,0,0,1\n", "sphere", "", "'t' looks like a time"},
        {"##PERIODIC:: 9 9 8\n0 0 0 1\n", "sphere, columns: [x, y, z, r]",
         "periodic: {x: [0, 9], y: [0, 9], z: [0, 9]}", ":1: the file's box is 8 long along z"},
        {"x_mm,y_mm,z_mm,r_mm\n0,0,0,1\n", "sphere, scale: 0.001", "", "by `scale` too"},
        {"x_mm,y_mm,z_mm,r\n0,0,0,1\n", "sphere", "", "'r' has none"},
        {"```\nx,y,z,r,density\n0,0,0,1,\n```\n", "sphere", "", ":3: density: where a cell"},
        {"All in mm\nx,y,z,r\n0,0,0,1\n", "sphere", "", ":1: this line speaks of a unit"},
        {"x,y,z,r\n0,0,0,1\n.9,0,0,1\n", "sphere", "", "deeper than a radius"},
        {"x,y,z,r\n.2,0,0,1\n9.8,0,0,1\n", "sphere", "periodic: {x: [0, 10]}", "deeper than"},
        {"x,y,z,a,b,c\n0,0,0,1,1,3\n0,0,2,1,1,1\n", "ellipsoid", "", "deeper than"},
        {"Time,x,y,z,r\n0,0,0,0,1\n0,3,0,0,1\n1,0,0,0,1\n", "sphere", "", ":4: of 2 snapshots"},
        {"id,x,y,z,r\n1,0,0,0,1\n1,3,0,0,1\n", "sphere", "", ":3: the id 1"},
        {"0 0 0 1\n3 0 0 1\n6 0 0 1 0\n", "sphere, columns: [x, y, z, r, k]", "", ":1: 2 rows"},
        {"x,y,z,d\n0,0,0,1\n", "sphere, columns: [x, y, z, r]", "", "'d' is read as 'r'"},
        {DUMP(CLOSED) "x y z r mol\n0 0 0 1 1\n", "sphere", "", ":8: mol: clumps"},
        {DUMP("pp ff ff\n0 10\n0 1\n0 1") "x y z r\n0 0 0 1\n", "sphere", "periodic: {x: [0, 12]}",
         ":3: the file's box is 10 long"},
        {DATA "Atoms\n1 1 1 1 0 0 0 3 0 0\n2 1 1 1 2 0 0 0 0 0\n", "sphere", "",
         "periodic along x"},
        {DATA ATOMS, "sphere", "material: {density: 900}", ":7: the file's `density`"},
    };
    for (int i = 0; i < COUNT_OF(doubts); i++) {
        scene *s = try_packing(doubts[i][0], doubts[i][1], doubts[i][2]);
        assert_contains(!s ? error.message : s->warning_count ? s->warnings[0] : "", doubts[i][3]);
        assert_int_equal(s ? s->warning_count : 0, 1);
        scene_free(s);
    }
}

#define CENTRED_CUBE                                                                               \
    "shape: polyhedron, vertices: [[-1,-1,-1], [1,-1,-1], [-1,1,-1], [1,1,-1], [-1,-1,1], "        \
    "[1,-1,1], [-1,1,1], [1,1,1]]"
#define SQUARE "shape: polygon, vertices: [[-1,-1], [1,-1], [1,1], [-1,1]]"
#define EIGHTH_TURN "orientation: [0.9238795, 0, 0, 0.3826834]"

// The second body is just deep enough at one place, and just not at the other. Both are within the
// first body's bounding sphere.
static void a_centre_within_any_shape_is_warned_of(void **state) {
    (void)state;
    static const char *const starts[][4] = {
        {CENTRED_CUBE, CENTRED_CUBE, "0.99, 0, 0.99", "1.01, 0, 0"},
        {CENTRED_CUBE ", " EIGHTH_TURN, CENTRED_CUBE, "1.4, 0, 0", "1.1, 1.1, 0"},
        {SQUARE, SQUARE, "0.99, 0.99", "1.01, 0"},
        {"shape: plane, normal: [0, 0, 1]", CENTRED_CUBE, "50, 0, -0.01", "50, 0, 0.01"},
        {"shape: plane, normal: [-1, 0, 0], position: [2, 0, 0]", "shape: sphere, radius: 1",
         "2.01, 9, 0", "1.99, 9, 0"},
    };
    for (int i = 0; i < 2 * COUNT_OF(starts); i++) {
        const char *const *start = starts[i / 2];
        char *yaml = formatted("bodies:\n- {%s}\n- {%s, position: [%s]}", start[0], start[1],
                               start[2 + i % 2]);
        scene *s = scene_from(yaml);
        assert_int_equal(s->warning_count, i % 2 == 0);
        if (s->warning_count > 0) {
            assert_contains(s->warnings[0], "the centre of body 1 lies within body 0 (line 2)");
        }
        scene_free(s);
        free(yaml);
    }
}

static void what_cannot_be_read_is_named(void **state) {
    (void)state;
    static const char *const faults[][3] = {
        {"x,y,z,d\n\"9,000\",0,0,800\n", "sphere", ":2: '9,000' is ambiguous"},
        {"x;y;z;d\n9.000;0;0;800\n", "sphere", ":2: '9.000' is ambiguous"},
        {"x,y,z,r,diameter\n0,0,0,1,2\n5,0,0,1,1\n", "sphere", ":3: the columns 'diameter' and"},
        {"time,x,y,z,r\n1,0,0,0,1\n0,3,0,0,1\n", "sphere", ":3: time: 0 follows 1"},
        {DUMP("xy xz yz pp pp pp\n0 14 4\n0 9 0\n0 9 0") "x y z r\n", "sphere",
         ":4: the box is tri"},
        {DATA "0 0 2 xy xz yz\n" ATOMS, "sphere", ":5: the box is triclinic, with a tilt yz"},
        {DATA ATOMS "Bonds\n1 1 1 2\n", "sphere", ":8: the section 'Bonds'"},
        {DATA ATOMS "Velocities\n3 0 0 0\n", "sphere", ":9: Velocities: no atom has the id 3"},
        {DATA "Atoms # full\n1 1 1 1 0 0 0\n", "sphere", "the atom style is full"},
        {"restart_version 1.0 name A\n", "sphere", ":1: this is a MercuryDPM restart"},
        {"x,y,z,a,b,c\n0,0,0,1,2,3\n", "sphere", "use `shape: ellipsoid`"},
        {"x,y,z,shapex,shapey,shapez\n0,0,0,1,2,3\n", "ellipsoid", "a whole axis in LAMMPS"},
        {"x,y,z,a,b,c\n0,0,0,0,0,0\n", "sphere", "other shapes go on from a snapshot"},
        {"x,y,z,r,blockiness1\n0,0,0,1,8\n", "ellipsoid", "superquadric"},
        {"x,y,z,r,qw,qx,qy,qz\n0,0,0,1,90,0,0,1\n", "ellipsoid", "no rotation"},
    };
    for (int i = 0; i < COUNT_OF(faults); i++) {
        assert_null(try_packing(faults[i][0], faults[i][1], ""));
        assert_contains(error.message, faults[i][2]);
    }
}

static void final_csv_loads_back(void **state) {
    (void)state;
    static const char *const kinds[][2] = {{"sphere", "radius: 0.3"},
                                           {"ellipsoid", "semi_axes: [0.3, 0.1, 0.2]"}};
    for (int k = 0; k < COUNT_OF(kinds); k++) {
        char *yaml = formatted(
            "bodies: [{shape: %s, %s, position: [1, 2, 3], velocity: [4, 5, 6], spin: [7, 8, 9], "
            "orientation: [1, 2, 3, 4], material: {density: 70, friction: 0.1}}, {shape: %s, %s, "
            "fixed: true, material: {young: rigid}}, {shape: plane, normal: [0, 0, 1]}]",
            kinds[k][0], kinds[k][1], kinds[k][0], kinds[k][1]);
        scene *first = scene_from(yaml);
        body_store store;
        body_store_create(&store, first, 0, 1);
        assert_true(final_table_write(".", first, &store, &error));
        char *text = allocated(file_read("final.csv", NULL, &error));
        scene *s = allocated(try_packing(text, kinds[k][0], ""));
        assert_int_equal(s->body_count, 2);
        assert_contains(s->warnings[0], ":4: fixed bodies without a size are walls");
        for (int id = 0; id < 2; id++) {
            const scene_body *a = &first->bodies[id];
            const scene_body *b = &s->bodies[id];
            assert_int_equal(a->fixed, b->fixed);
            assert_memory_equal(&a->position, &b->position, sizeof(vec3));
            assert_memory_equal(&a->velocity, &b->velocity, sizeof(vec3));
            assert_memory_equal(&a->spin, &b->spin, sizeof(vec3));
            assert_memory_equal(&shape_of(first, id)->inertia, &shape_of(s, id)->inertia,
                                sizeof(vec3));
            assert_memory_equal(&first->materials[a->material], &s->materials[b->material],
                                sizeof(material));
            assert_true(k == 0 || fabs(quat_dot(a->orientation, b->orientation)) > 1 - 1e-14);
        }
        body_store_free(&store);
        scene_free(first);
        scene_free(s);
        free(text);
        free(yaml);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_form_gives_the_same_motion),
        cmocka_unit_test(every_form_gives_the_same_ellipsoid),
        cmocka_unit_test(doubts_are_warned_of),
        cmocka_unit_test(a_centre_within_any_shape_is_warned_of),
        cmocka_unit_test(what_cannot_be_read_is_named),
        cmocka_unit_test(final_csv_loads_back),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
