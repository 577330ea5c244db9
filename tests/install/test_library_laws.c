// The library's laws, periodic boxes and whole steps, against closed forms and `dembench simulate`.
#include "tests/install/library_test.h"

#include <stdio.h>
#include <unistd.h>

#ifndef DEMBENCH
#define DEMBENCH "" // the command cannot run on this host
#endif

static const dembench_material glass = {1e7, 0.3, 0.5, 0.5, 0, 0};
static const dembench_law usual = {.materials = &glass, .material_count = 1};

#define assert_done(succeeded) assert_string_equal((succeeded) ? "" : error.message, "")

static int threads_of(const char *build) {
    return strstr(build, "serial") ? 1 : 2;
}

static dembench_simulation *start(const char *shape, const char *build, int threads,
                                  const dembench_scene *scene) {
    dembench_simulation *sim = dembench_simulation_create(
        &(dembench_settings){.shape = shape, .build = build, .threads = threads}, scene, &error);
    assert_done(sim);
    return sim;
}

static int find(dembench_kernels *k, double skin, const dembench_contact **found) {
    assert_done(dembench_update_pairs(k, skin, &error) >= 0);
    return dembench_find_contacts(k, found, &error);
}

enum { BALLS = 40 };

// Of unit spheres in a cube of side 7, where only the nearest image can touch.
static void check_images(const dembench_body *bodies, const dembench_contact *found,
                         const dembench_contact_detail *details, int count) {
    int next = 0;
    for (int a = 0; a < BALLS; a++) {
        for (int b = a + 1; b < BALLS; b++) {
            double shift[3];
            double squared = 0;
            for (int x = 0; x < 3; x++) {
                double direct = bodies[b].position[x] - bodies[a].position[x];
                shift[x] = -7 * round(direct / 7);
                squared += pow(direct + shift[x], 2);
            }
            if (squared < 4) {
                assert_true(next < count && found[next].a == a && found[next].b == b);
                assert_near(found[next].amount, 2 - sqrt(squared), 1e-11);
                for (int x = 0; x < 3; x++) {
                    assert_near(details[next].shift[x], shift[x], 1e-11);
                }
                assert_int_equal(details[next++].weight, 1);
            }
        }
    }
    assert_true(next > 0);
    assert_int_equal(next, count);
}

static void contacts_tell_their_periodic_image(void **state) {
    (void)state;
    dembench_shape *ball = dembench_sphere(1, &error);
    dembench_pair all[BALLS * BALLS];
    for (int n = 0; n < BALLS * BALLS; n++) {
        all[n] = (dembench_pair){n / BALLS, n / BALLS == n % BALLS ? (n + 1) % BALLS : n % BALLS};
    }
    EACH(build, BUILDS) {
        dembench_kernels *k = create((dembench_settings){.shape = "sphere", .build = *build});
        assert_done(dembench_set_periodic(k, &(dembench_box){{-2, 0, 1}, {5, 7, 8}}, &error));
        random_source seed = {2};
        dembench_body bodies[BALLS] = {0};
        for (int step = 0; step < 300; step++) {
            for (int i = 0; i < BALLS; i++) {
                bodies[i].shape = ball;
                bodies[i].orientation[0] = 1;
                for (int x = 0; x < 3; x++) {
                    bodies[i].position[x] +=
                        random_between(&seed, 0, step ? 0.1 * ((i + x) % 3 - 1) : 30);
                }
            }
            bodies[step % BALLS].position[step % 3] -= 14;
            assert_done(dembench_set_bodies(k, bodies, BALLS, BALLS, &error));
            bool own_list = step >= 100 && step < 280;
            assert_done(own_list ? dembench_set_pairs(k, all, BALLS * BALLS, &error)
                                 : dembench_update_pairs(k, 0.5, &error) >= 0);
            const dembench_contact *found;
            int count = dembench_find_contacts(k, &found, &error);
            check_images(bodies, found, dembench_contact_details(k), count);
        }
        dembench_destroy(k);
    }
    dembench_shape_free(ball);
}

// Two spheres are carried round and round the box, while one's surface creeps along the other's.
// The spring grows until it slips, at the friction that the table gives the two materials.
static void a_spring_lasts_across_the_boundary_and_slips(void **state) {
    (void)state;
    dembench_shape *ball = dembench_sphere(1, &error);
    dembench_law law = {
        .materials = (dembench_material[]){{1e7, 0.3, 0.9, 1, 0, 0}, {1e7, 0.3, 0.8, 1, 0, 0}},
        .material_count = 2,
        .body_materials = (int[]){0, 1},
        .pairs = &(dembench_material_pair){1, 0, 0.25, -1, -1, -1},
        .pair_count = 1,
        .normal_spring = 1000,
        .tangential_spring = 500};
    EACH(build, BUILDS) {
        dembench_kernels *k = create((dembench_settings){.shape = "sphere", .build = *build});
        assert_done(dembench_set_periodic(k, &(dembench_box){.high = {5}}, &error));
        for (int step = 0; step < 80; step++) {
            dembench_body bodies[] = {
                {ball, {fmod(0.3 * step, 5)}, {1}, .density = 1},
                {ball, {fmod(0.3 * step + 1.9, 5)}, {1}, {0, 1}, .density = 1}};
            assert_done(dembench_set_bodies(k, bodies, 2, 2, &error));
            assert_done(step > 0 || dembench_set_law(k, &law, &error));
            const dembench_contact *found;
            assert_int_equal(find(k, 0.2, &found), 1);
            dembench_load loads[2];
            double force[3];
            assert_done(dembench_apply_law(k, step ? 1e-3 : 0, loads, force, &error));
            assert_near(force[0], 100, 1e-9);
            assert_near(force[1], -fmin(0.5 * step, 25), 1e-9);
            assert_near(loads[0].force[1], -force[1], 1e-12);
            assert_near(loads[1].torque[2], -0.95 * force[1], 1e-9);
        }
        dembench_destroy(k);
    }
    dembench_shape_free(ball);
}

static void a_mesh_gives_hertzs_force_over_an_edge(void **state) {
    (void)state;
    dembench_shape *ball = dembench_sphere(1, &error);
    dembench_shape *square = dembench_mesh((double[]){-4, -4, 0, 4, -4, 0, 4, 4, 0, -4, 4, 0}, 4,
                                           (int[]){0, 1, 2, 0, 2, 3}, 2, 0, &error);
    double hertz = 4.0 / 3 * 1e7 / (2 * (1 - 0.09)) * pow(0.01, 1.5);
    EACH(build, BUILDS) {
        dembench_kernels *k = create((dembench_settings){.shape = "sphere", .build = *build});
        for (int step = 0; step < 9; step++) {
            dembench_body bodies[] = {{ball, {0.05 * (step - 4), 0, 0.99}, {1}, .density = 1},
                                      {square, .orientation = {1}}};
            assert_done(dembench_set_bodies(k, bodies, 2, 1, &error));
            assert_done(step > 0 || dembench_set_law(k, &usual, &error));
            const dembench_contact *found;
            assert_int_equal(find(k, 0.2, &found), 1);
            dembench_load load = {0};
            double force[3];
            assert_done(dembench_apply_law(k, 1e-3, &load, force, &error));
            assert_near(load.force[2], hertz, 1e-9 * hertz);
            assert_near(force[2], -hertz, 1e-9 * hertz);
        }
        dembench_destroy(k);
    }
    dembench_shape_free(ball);
    dembench_shape_free(square);
}

static void a_cube_meets_a_mesh_with_and_without_a_law(void **state) {
    (void)state;
    const double points[] = {-4, -4, 0, 4, -4, 0, 4, 4, 0, -4, 4, 0};
    dembench_shape *square = dembench_mesh(points, 4, (int[]){0, 1, 2, 0, 2, 3}, 2, 0, &error);
    dembench_shape *padded = dembench_mesh(points, 4, (int[]){0, 1, 2, 0, 2, 3}, 2, 0.1, &error);
    dembench_shape *cube =
        dembench_polyhedron((double[]){-1, -1, -1, 1, -1, -1, -1, 1, -1, 1, 1, -1,
                                       -1, -1, 1,  1, -1, 1,  -1, 1, 1,  1, 1, 1},
                            8, &error);
    dembench_body bodies[] = {{cube, {0.05, 0, 0.99}, {1}, .density = 1},
                              {square, .orientation = {1}}};
    EACH(build, BUILDS) {
        dembench_kernels *k = create((dembench_settings){.shape = "polyhedron", .build = *build});
        bodies[1].shape = padded;
        assert_false(dembench_set_bodies(k, bodies, 2, 1, &error));
        assert_non_null(strstr(error.message, "margin"));
        bodies[1].shape = square;
        assert_done(dembench_set_bodies(k, bodies, 2, 1, &error));
        for (int with_law = 0; with_law < 2; with_law++) {
            assert_done(!with_law || dembench_set_law(k, &usual, &error));
            const dembench_contact *found;
            assert_int_equal(find(k, 0.2, &found), 1);
            assert_near(found->amount, 0.04, 1e-12);
        }
        dembench_load load = {0};
        assert_done(dembench_apply_law(k, 1e-3, &load, NULL, &error));
        assert_near(load.force[2], 1e7 * 0.04 / (2 * 0.995), 1e-6);
        dembench_destroy(k);
    }
    dembench_shape_free(cube);
    dembench_shape_free(square);
    dembench_shape_free(padded);
}

// Its pole has the curvature of a unit sphere. Without a law the mesh is not welded.
static void an_ellipsoid_meets_a_mesh_with_and_without_a_law(void **state) {
    (void)state;
    dembench_shape *oval = dembench_ellipsoid((double[]){2, 2, 4}, &error);
    dembench_shape *square = dembench_mesh((double[]){-4, -4, 0, 4, -4, 0, 4, 4, 0, -4, 4, 0}, 4,
                                           (int[]){0, 1, 2, 0, 2, 3}, 2, 0, &error);
    double hertz = 4.0 / 3 * 1e7 / (2 * (1 - 0.09)) * pow(0.01, 1.5);
    dembench_body bodies[] = {{oval, {0.05, 0, 3.99}, {1}, .density = 1},
                              {square, .orientation = {1}}};
    EACH(build, BUILDS) {
        dembench_kernels *k = create((dembench_settings){.shape = "ellipsoid", .build = *build});
        assert_done(dembench_set_bodies(k, bodies, 2, 1, &error));
        for (int with_law = 0; with_law < 2; with_law++) {
            assert_done(!with_law || dembench_set_law(k, &usual, &error));
            const dembench_contact *found;
            assert_int_equal(find(k, 0.2, &found), 1);
            assert_near(found->amount, 0.01, 1e-12);
        }
        dembench_load load = {0};
        assert_done(dembench_apply_law(k, 1e-3, &load, NULL, &error));
        assert_near(load.force[2], hertz, 1e-9 * hertz);
        dembench_destroy(k);
    }
    dembench_shape_free(oval);
    dembench_shape_free(square);
}

// JKR's contact holds across a gap, with at most 3/2 pi w R.
static void adhesion_gives_the_pull_off_force(void **state) {
    (void)state;
    dembench_shape *ball = dembench_sphere(1e-3, &error);
    dembench_shape *floor = dembench_plane((double[]){0, 0, 1}, &error);
    dembench_law law = {"jkr", .materials = &(dembench_material){1e7, 0.3, 0.5, 1, 0, 0.1}, 1};
    EACH(build, BUILDS) {
        dembench_kernels *k = create((dembench_settings){.shape = "sphere", .build = *build});
        double pull = 0;
        for (int step = -10; step < 500; step++) {
            dembench_body bodies[] = {{ball, {0, 0, 1e-3 + 3e-9 * step}, {1}, .density = 1},
                                      {floor, .orientation = {1}}};
            assert_done(dembench_set_bodies(k, bodies, 2, 1, &error));
            assert_done(step > -10 || dembench_set_law(k, &law, &error));
            const dembench_contact *found;
            dembench_load load = {0};
            assert_done(find(k, 0, &found) >= 0 &&
                        dembench_apply_law(k, 1e-6, &load, NULL, &error));
            pull = fmax(pull, -load.force[2]);
        }
        assert_near(pull / (1.5 * M_PI * 0.1 * 1e-3), 1, 1e-3);
        dembench_destroy(k);
    }
    dembench_shape_free(ball);
    dembench_shape_free(floor);
}

// A sphere that slides ends up rolling at 5/7 of its speed, and has lost 2/7 of its energy.
static void a_sliding_sphere_comes_to_roll(void **state) {
    (void)state;
    dembench_shape *ball = dembench_sphere(0.01, &error);
    dembench_shape *floor = dembench_plane((double[]){0, 0, 1}, &error);
    dembench_body bodies[] = {{ball, {0, 0, 0.00999}, {1}, {1}, .density = 2500},
                              {floor, .orientation = {1}}};
    dembench_scene scene = {
        bodies, 2, 1, .law = usual, .gravity = {0, 0, -9.81}, .keeps_energy = true};
    EACH(build, BUILDS) {
        dembench_simulation *sim = start("sphere", *build, threads_of(*build), &scene);
        dembench_state first = dembench_simulation_state(sim);
        assert_done(dembench_advance(sim, lround(0.2 / first.dt), &error));
        dembench_body now[2];
        dembench_simulation_bodies(sim, now);
        dembench_state last = dembench_simulation_state(sim);
        assert_near(last.time, 0.2, first.dt);
        // The tangential spring still rings, which this mean of the two speeds does not feel.
        assert_near((5 * now[0].velocity[0] + 2 * 0.01 * now[0].spin[1]) / 7, 5.0 / 7, 1e-3);
        assert_near(now[0].velocity[0], 0.01 * now[0].spin[1], 0.03);
        assert_near(last.kinetic / first.kinetic, 5.0 / 7, 3e-3);
        assert_near(last.dissipated / first.kinetic, 2.0 / 7, 3e-3);
        dembench_simulation_destroy(sim);
    }
    dembench_shape_free(ball);
    dembench_shape_free(floor);
}

enum { GRAINS = 108, PADDLE = GRAINS, FLOOR, BODIES, STEPS = 3000 };

static const double paddle_points[] = {-1, 0, -0.5, 1, 0, -0.5, 0, 0, 1};

// Grains of two materials fall on a moving floor, while a paddle turns about a pivot among them.
static void write_scene(const char *path, const dembench_body *bodies, const int *materials) {
    FILE *out = fopen(path, "w");
    assert_non_null(out);
    fputs("gravity: [0, 0, -9.81]\nperiodic: {x: [0, 6.5], y: [0, 6.5]}\n"
          "law: {name: hooke-history, damping_rate: 20}\nlinear_spring: {normal: 2e6}\n"
          "materials: {m0: {friction: 0.5}, m1: {friction: 0.3, rolling_friction: 0.1}}\n"
          "pairs: [{between: [m0, m1], friction: 0.1}]\nbodies:\n",
          out);
    for (int i = 0; i < GRAINS; i++) {
        const double *p = bodies[i].position;
        const double *v = bodies[i].velocity;
        fprintf(out,
                "- {shape: sphere, radius: 0.5, material: m%d, position: [%.17g, %.17g, %.17g], "
                "velocity: [%.17g, %.17g, 0]}\n",
                materials[i], p[0], p[1], p[2], v[0], v[1]);
    }
    fputs("- {shape: mesh, vertices: [[-1, 0, -0.5], [1, 0, -0.5], [0, 0, 1]],\n"
          "   triangles: [[0, 1, 2]], fixed: true,\n"
          "   position: [3, 3.25, 1], spin: [0, 0, 0.5], pivot: [2, 3, 0], material: m0}\n"
          "- {shape: plane, normal: [0, 0, 1], velocity: [1, 0, 0], material: m1}\n",
          out);
    fclose(out);
}

static void compare_with_table(const char *path, const dembench_body *bodies) {
    FILE *in = fopen(path, "r");
    assert_non_null(in);
    char line[2048];
    assert_non_null(fgets(line, sizeof line, in));
    for (const dembench_body *body = bodies; body < bodies + BODIES; body++) {
        assert_non_null(fgets(line, sizeof line, in));
        char *rest = strchr(line, ',');
        const double *columns[] = {body->position, body->velocity, body->spin, body->orientation};
        for (int n = 0; n < 13; n++) {
            assert_near(strtod(rest + 1, &rest), n < 9 ? columns[n / 3][n % 3] : columns[3][n - 9],
                        0);
        }
    }
    fclose(in);
}

static void whole_steps_give_the_bits_of_simulate(void **state) {
    (void)state;
    if (!*DEMBENCH) {
        skip();
    }
    dembench_shape *ball = dembench_sphere(0.5, &error);
    dembench_shape *paddle = dembench_mesh(paddle_points, 3, (int[]){0, 1, 2}, 1, 0, &error);
    dembench_shape *floor = dembench_plane((double[]){0, 0, 1}, &error);
    dembench_body bodies[BODIES] = {[PADDLE] = {paddle, {3, 3.25, 1}, {1}, .spin = {0, 0, 0.5}},
                                    [FLOOR] = {floor, .orientation = {1}, .velocity = {1}}};
    for (int x = 0; x < 3; x++) { // a file places the shape's origin, not its centroid
        bodies[PADDLE].position[x] += dembench_shape_properties(paddle).centroid[x];
    }
    int materials[BODIES] = {[FLOOR] = 1};
    random_source seed = {3};
    for (int i = 0; i < GRAINS; i++) {
        const int cell[] = {i % 6, i / 6 % 6, i / 36};
        bodies[i] = (dembench_body){ball, .orientation = {1}, .density = 2500};
        for (int x = 0; x < 3; x++) {
            bodies[i].position[x] = 1.08 * (cell[x] + 0.5);
            bodies[i].velocity[x] = x < 2 ? random_between(&seed, -1, 1) : 0;
        }
        materials[i] = i % 2;
    }
    dembench_scene scene = {bodies,
                            BODIES,
                            GRAINS,
                            (double[]){2, 3, 0, 0, 0, 0},
                            .law = {"hooke-history", (const char *[]){"damping_rate=20", NULL},
                                    (dembench_material[]){glass, {1e7, 0.3, 0.3, 0.5, 0.1, 0}}, 2,
                                    materials, &(dembench_material_pair){0, 1, 0.1, -1, -1, -1}, 1,
                                    .normal_spring = 2e6},
                            .periodic = {.high = {6.5, 6.5}},
                            .gravity = {0, 0, -9.81},
                            .keeps_energy = true};
    write_scene("library-scene.yaml", bodies, materials);
    EACH(build, BUILDS) {
        char command[4096];
        snprintf(command, sizeof command,
                 "'%s' simulate library-scene.yaml --build %s --steps %d --out library-run",
                 DEMBENCH, *build, STEPS);
        assert_int_equal(system(command), 0); // NOLINT(cert-env33-c)
        for (int threads = 1; threads <= threads_of(*build); threads++) {
            dembench_simulation *sim = start("sphere", *build, threads, &scene);
            assert_done(dembench_advance(sim, 7, &error) &&
                        dembench_advance(sim, STEPS - 7, &error));
            dembench_body now[BODIES];
            dembench_simulation_bodies(sim, now);
            compare_with_table("library-run/final.csv", now);
            dembench_simulation_destroy(sim);
        }
        unlink("library-run/final.csv");
    }
    dembench_shape_free(ball);
    dembench_shape_free(paddle);
    dembench_shape_free(floor);
}

static void bad_laws_and_scenes_are_refused(void **state) {
    (void)state;
    dembench_shape *ball = dembench_sphere(1, &error);
    dembench_body bodies[] = {{ball, .orientation = {1}, .density = 1},
                              {ball, {1.9}, {1}, .density = 1}};
    const struct {
        dembench_law law;
        const char *words;
    } cases[] = {
        {{.name = "overlap-volume"}, "law: 'overlap-volume'"},
        {{.options = (const char *[]){"damping_rate=1", NULL}}, "does not take"},
        {{.name = NULL}, "materials"},
        {{.materials = &(dembench_material){.young = 1e7}, 1}, "material 0: restitution"},
        {{.materials = &(dembench_material){INFINITY, .restitution = 1}, 1}, "both rigid"},
        {{.materials = &glass, 1, (int[]){0, 1}}, "body 1 names material 1"},
        {{.materials = &glass, 1, NULL, &(dembench_material_pair){.b = 1}, 1}, "no such material"},
        {{"jkr", NULL, &glass, 1, .normal_spring = 1}, "no linear springs"},
    };
    dembench_settings spheres = {.shape = "sphere"};
    dembench_kernels *k = dembench_create(&spheres, &error);
    assert_refused(!dembench_set_law(k, &usual, &error), "no bodies");
    assert_done(dembench_set_bodies(k, bodies, 2, 2, &error));
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_refused(!dembench_set_law(k, &cases[i].law, &error), cases[i].words);
        assert_refused(!dembench_apply_law(k, 0, NULL, NULL, &error), "no law");
        assert_refused(!dembench_simulation_create(
                           &spheres, &(dembench_scene){bodies, 2, 2, .law = cases[i].law}, &error),
                       cases[i].words);
    }
    assert_refused(!dembench_set_periodic(k, &(dembench_box){.high = {-1}}, &error), "along x");
    assert_done(dembench_set_periodic(k, &(dembench_box){.high = {0, 1.5}}, &error));
    assert_refused(!dembench_set_bodies(k, bodies, 2, 2, &error), "period along y");
    dembench_destroy(k);

    dembench_simulation *sim =
        start("sphere", NULL, 1, &(dembench_scene){bodies, 2, 2, .law = usual, .dt = 1});
    assert_refused(!dembench_advance(sim, 10, &error), "too long");
    assert_refused(!dembench_advance(sim, 0, &error), "too long");
    dembench_simulation_destroy(sim);
    dembench_shape_free(ball);
}

static void empty_sets_of_bodies_have_no_pairs(void **state) {
    (void)state;
    dembench_shape *ball = dembench_sphere(1, &error);
    dembench_body bodies[] = {{ball, .orientation = {1}}, {ball, .orientation = {1}}};
    EACH(build, BUILDS) for (int count = 0; count <= 2; count++) {
        dembench_kernels *k = create((dembench_settings){.shape = "sphere", .build = *build});
        assert_done(dembench_set_bodies(k, bodies, count, 0, &error));
        const dembench_contact *found;
        assert_int_equal(find(k, 0.1, &found), 0);
        assert_done(dembench_set_law(k, &usual, &error));
        assert_int_equal(find(k, 0.1, &found), 0);
        assert_done(dembench_apply_law(k, 0, NULL, NULL, &error));
        dembench_destroy(k);
    }
    dembench_shape_free(ball);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(contacts_tell_their_periodic_image),
        cmocka_unit_test(a_spring_lasts_across_the_boundary_and_slips),
        cmocka_unit_test(a_mesh_gives_hertzs_force_over_an_edge),
        cmocka_unit_test(a_cube_meets_a_mesh_with_and_without_a_law),
        cmocka_unit_test(an_ellipsoid_meets_a_mesh_with_and_without_a_law),
        cmocka_unit_test(adhesion_gives_the_pull_off_force),
        cmocka_unit_test(a_sliding_sphere_comes_to_roll),
        cmocka_unit_test(whole_steps_give_the_bits_of_simulate),
        cmocka_unit_test(bad_laws_and_scenes_are_refused),
        cmocka_unit_test(empty_sets_of_bodies_have_no_pairs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
