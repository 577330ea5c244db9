// Ellipsoids and poly-ellipsoids against mesh walls. Planes and spheres give the answers.
#include "tests/sim/runs.h"

#include "drivers/verify/verify.h"
#include "kernels/core/random.h"
#include "kernels/shapes/ellipsoid.h"
#include "tests/support/effort.h"

#define MESH "{shape: mesh, fixed: true, "
#define FLOOR "{shape: plane, normal: [0, 0, 1]"

static const char *const overlaps[] = {"perram-wertheim", "perram-wertheim-plain", "sextic",
                                       "sextic-plain"};
static const char *const laws[] = {"hertz-mindlin", "linear-spring"};

typedef struct {
    const char *text;
    vec3 plus, minus;
} grain;

static const grain grains[] = {
    {"ellipsoid, semi_axes: [0.01, 0.006, 0.004]", {0.01, 0.006, 0.004}, {0.01, 0.006, 0.004}},
    {"polyellipsoid, semi_axes: [0.01, 0.005, 0.004, 0.008, 0.006, 0.003]",
     {0.01, 0.004, 0.006},
     {0.005, 0.008, 0.003}},
    {"ellipsoid, semi_axes: [0.02, 0.001, 0.002]", {0.02, 0.001, 0.002}, {0.02, 0.001, 0.002}},
};

typedef struct {
    const char *shape, *keys, *overlap;
    vec3 at;
    quat turn;
    vec3 velocity;
} launch;

static simulation *start_overlap(const scene *s, const char *overlap, int threads) {
    recipe r = recipe_default(s->kind, threads);
    if (overlap) {
        r.variants[OVERLAP] = variant_find(OVERLAP, overlap, s->kind, &error);
    }
    return start_with(s, &r, true);
}

static simulation *thrown(launch t, const char *walls) {
    return start_overlap(
        scene_of(
            formatted("dt: 4e-6\n%s\nbodies: [{shape: %s, position: [%.17g, %.17g, %.17g], "
                      "orientation: [%.17g, %.17g, %.17g, %.17g], velocity: [%g, %g, %g]}, %s]",
                      t.keys ? t.keys : "", t.shape, t.at.x, t.at.y, t.at.z, t.turn.w, t.turn.x,
                      t.turn.y, t.turn.z, t.velocity.x, t.velocity.y, t.velocity.z, walls)),
        t.overlap, 1);
}

static void assert_alike(vec3 found, vec3 wanted, double scale) {
    assert_within(vec3_length(vec3_sub(found, wanted)) / scale, 0, 1e-8);
}

static void assert_same_load(launch t, const char *mesh, const char *planes) {
    simulation *on_mesh = thrown(t, mesh);
    simulation *on_planes = thrown(t, planes);
    load found = on_mesh->bodies.loads[0];
    load wanted = on_planes->bodies.loads[0];
    assert_true(contact_count(on_planes) > 0);
    assert_int_equal(contact_count(on_mesh), contact_count(on_planes));
    assert_alike(found.force, wanted.force, vec3_length(wanted.force));
    assert_alike(found.torque, wanted.torque, 0.01 * vec3_length(wanted.force));
    finish(on_mesh);
    finish(on_planes);
}

static quat random_turn(random_source *seed) {
    return quat_normalised((quat){random_between(seed, -1, 1), random_between(seed, -1, 1),
                                  random_between(seed, -1, 1), random_between(seed, -1, 1)});
}

// From the origin of the octants, in world axes.
static vec3 farthest_along(const grain *g, quat turn, vec3 way) {
    const ellipsoid e = {g->plus, g->minus};
    return quat_rotate(turn, ellipsoid_support(&e, quat_unrotate(turn, way)));
}

// A square of cells about the origin, as so many meshes whose triangles take turns.
static char *ground(int cells, double cell, double bumps, int meshes, const char *keys) {
    const int side = cells + 1;
    char *text = NULL;
    size_t size = 0;
    FILE *out = allocated(open_memstream(&text, &size));
    for (int m = 0; m < meshes; m++) {
        fprintf(out, "%s" MESH "%svertices: [", m ? ", " : "", keys);
        for (int v = 0; v < side * side; v++) {
            int row = v / side;
            fprintf(out, "[%.9f, %.9f, %.9f], ", cell * (v % side - cells / 2.0 + 0.2 * sin(3 * v)),
                    cell * (row - cells / 2.0), bumps * sin(v * v));
        }
        fputs("], triangles: [", out);
        for (int t = m; t < 2 * side * cells; t += meshes) {
            int v = t / 2;
            if (v % side < cells) {
                fprintf(out, "[%d, %d, %d], ", v, v + side + 1, t % 2 ? v + 1 : v + side);
            }
        }
        fputs("]}", out);
    }
    fclose(out);
    return text;
}

static void a_floor_is_a_plane_however_it_is_cut(void **state) {
    (void)state;
    char *floors[] = {ground(1, 1, 0, 1, ""), ground(14, 4e-4, 0, 1, ""), ground(6, 1e-3, 0, 3, ""),
                      ground(8, 7e-4, 0, 1, "margin: 0.002, position: [0, 0, -0.002], "),
                      formatted(MESH "revolve: {profile: [[0, 0], [0.1, 0]], facets: 23}}")};
    random_source seed = {1};
    for (int i = 0; i < full_or_brief(240, 60); i++) {
        const grain *g = &grains[i % COUNT_OF(grains)];
        quat turn = random_turn(&seed);
        double depth = 1e-7 * pow(5000, random_between(&seed, 0, 1));
        vec3 lowest = {random_between(&seed, -4e-4, 4e-4), i % 7 ? 1e-4 * sin(i) : 0, -depth};
        vec3 at = vec3_sub(lowest, farthest_along(g, turn, (vec3){0, 0, -1}));
        assert_same_load((launch){g->text, NULL, overlaps[i % 4], at, turn, {0.1, 0, -0.1}},
                         floors[i % COUNT_OF(floors)], FLOOR "}");
    }
    for (int i = 0; i < COUNT_OF(floors); i++) {
        free(floors[i]);
    }
}

static void a_sharp_corner_is_two_planes(void **state) {
    (void)state;
    random_source seed = {2};
    for (int i = 0; i < 24; i++) {
        const grain *g = &grains[i % 2];
        quat turn = random_turn(&seed);
        vec3 at = {-2e-5 - farthest_along(g, turn, (vec3){-1, 0, 0}).x, 0,
                   -5e-5 - farthest_along(g, turn, (vec3){0, 0, -1}).z};
        assert_same_load((launch){g->text, NULL, overlaps[i / 2 % 4], at, turn, {0, 0.1, 0}},
                         MESH
                         "vertices: [[0,-1,1], [0,1,1], [0,-1,0], [0,1,0], [1,-1,0], [1,1,0]], "
                         "triangles: [[0,2,3], [0,3,1], [2,4,5], [2,5,3]]}",
                         FLOOR "}, {shape: plane, normal: [1, 0, 0]}");
    }
}

// Each has its top at the origin, where it touches a copy of the grain and its margin that is
// scaled down. So it must push as the plane does that touches this copy there.
static void a_ridge_a_rim_and_a_spike_push_as_their_tangent_plane(void **state) {
    (void)state;
    static const char *const tops[] = {
        "vertices: [[-1,-1,-1], [-1,1,-1], [0,-1,0], [0,1,0], [1,-1,-1], [1,1,-1]], "
        "triangles: [[0,2,3], [0,3,1], [2,4,5], [2,5,3]]",
        "vertices: [[-1,0,0], [2,0,0], [0,0.5,-1]], triangles: [[0,1,2]]",
        "vertices: [[0,0,0], [1,0,-1], [0,1,-1], [-1,0,-1], [0,-1,-1]], "
        "triangles: [[0,1,2], [0,2,3], [0,3,4], [0,4,1], [1,2,3], [1,3,4]]",
        "vertices: [[0,0,0], [1,0,-1], [0,1,-1]], triangles: [[0,1,2]]"};
    random_source seed = {3};
    for (int i = 0; i < full_or_brief(192, 48); i++) {
        const grain *g = &grains[i % COUNT_OF(grains)];
        double margin = i / 12 % 2 ? 0.001 : 0;
        quat turn = random_turn(&seed);
        vec3 lowest = vec3_sub(farthest_along(g, turn, (vec3){0, 0, -1}), (vec3){0, 0, margin});
        char *mesh = formatted(MESH "margin: %g, %s}", margin, tops[i % COUNT_OF(tops)]);
        char *plane = formatted(FLOOR ", position: [0, 0, %g]}", margin);
        assert_same_load((launch){g->text, NULL, overlaps[i / 24 % 4],
                                  vec3_scale(-random_between(&seed, 0.998, 0.9999), lowest), turn},
                         mesh, plane);
        free(mesh);
        free(plane);
    }
}

// Frees both.
static void assert_same_course(simulation *first, simulation *second, long steps) {
    motion before = motion_of(first, 0);
    advance(first, steps);
    advance(second, steps);
    motion after = motion_of(first, 0);
    assert_true(vec3_length(vec3_sub(after.velocity, before.velocity)) > 0.05);
    assert_true(vec3_length(after.spin) > 1);
    assert_alike(motion_of(second, 0).velocity, after.velocity, 1e3);
    assert_alike(motion_of(second, 0).spin, after.spin, 1e5);
    finish(first);
    finish(second);
}

static void equal_axes_move_as_a_sphere_on_rough_ground(void **state) {
    (void)state;
    static const char *const balls[] = {"ellipsoid, semi_axes: [0.01, 0.01, 0.01]",
                                        "polyellipsoid, semi_axes: [0.01, 0.01, 0.01, 0.01, 0.01, "
                                        "0.01]"};
    for (int i = 0; i < 4; i++) {
        char *walls =
            ground(8, 2e-3, 5e-5, 2, i / 2 ? "margin: 1e-4, spin: [0,0,3], pivot: [0,0,0], " : "");
        launch t = {"sphere, radius: 0.01",
                    "material: {young: 1e7}\ngravity: [0, 0, -500]",
                    NULL,
                    {-0.002, 0, 0.0102},
                    QUAT_IDENTITY,
                    {0.6, 0.1, -0.3}};
        simulation *sphere = thrown(t, walls);
        t.shape = balls[i % 2];
        assert_same_course(sphere, thrown(t, walls), full_or_brief(1500, 300));
        free(walls);
    }
}

static void it_slides_and_rolls_over_a_moving_fine_floor_as_over_a_plane(void **state) {
    (void)state;
    char *floor = ground(40, 7e-4, 0, 1, "velocity: [0, 0.1, 0], ");
    for (int i = 0; i < 4; i++) {
        const grain *g = &grains[i % 2];
        quat turn = quat_normalised((quat){5, 1, 2, 0});
        char *keys =
            formatted("law: %s\nmaterial: {young: 1e8}\ngravity: [0, 0, -100]", laws[i / 2]);
        launch t = {g->text,
                    keys,
                    overlaps[i & 2],
                    vec3_negate(farthest_along(g, turn, (vec3){0, 0, -1})),
                    turn,
                    {0.4, 0, 0}};
        assert_same_course(thrown(t, FLOOR ", velocity: [0, 0.1, 0]}"), thrown(t, floor),
                           full_or_brief(3000, 1500));
        free(keys);
    }
    free(floor);
}

static double kinetic_energy(const simulation *sim) {
    motion m = motion_of(sim, 0);
    const shape *form = sim->bodies.set.shapes[0];
    vec3 spin = quat_unrotate(sim->bodies.set.poses[0].orientation, m.spin);
    return form->volume * vec3_dot(m.velocity, m.velocity) +
           vec3_dot(spin, vec3_times(form->inertia, spin));
}

// The grains slide across the seam while they rebound. Hertz's law is left out for poly-ellipsoids,
// whose curvature jumps between octants, also on a plane.
static void a_shallow_valley_keeps_the_energy(void **state) {
    (void)state;
    random_source seed = {4};
    int with_edge = 0;
    for (int i = 0; i < full_or_brief(40, 12); i++) {
        const grain *g = &grains[i % 2];
        quat turn = random_turn(&seed);
        char *keys = formatted("law: %s\nmaterial: {young: 1e8, friction: 0, restitution: 1}",
                               laws[i % 4 > 0]);
        vec3 lowest = {random_between(&seed, -5e-4, 0), 0, 6e-5};
        simulation *sim =
            thrown((launch){g->text,
                            keys,
                            NULL,
                            vec3_sub(lowest, farthest_along(g, turn, (vec3){0, 0, -1})),
                            turn,
                            {1, 0, -0.5}},
                   MESH "vertices: [[-1,-1,0.05], [-1,1,0.05], [0,-1,0], [0,1,0], [1,-1,0.05], "
                        "[1,1,0.05]], triangles: [[0,2,3], [0,3,1], [2,4,5], [2,5,3]]}");
        assert_int_equal(contact_count(sim), 0);
        double before = kinetic_energy(sim);
        bool met_edge = false;
        for (int step = 0; step < 300 || contact_count(sim) > 0; step++) {
            advance(sim, 1);
            met_edge |= contact_count(sim) == 3;
        }
        with_edge += met_edge;
        free(keys);
        assert_share(kinetic_energy(sim), before, 0.01);
        finish(sim);
    }
    assert_true(with_edge >= 4);
}

static scene *bowl_of(const char *form) {
    return scene_of(formatted(
        "dt: 2e-5\nmaterial: {young: 3e6}\ngravity: [0, 0, -200]\nbodies:\n- {shape: %s, velocity: "
        "[0, 0, -0.5], fill: {box: [[-0.035, -0.035, 0.025], [0.035, 0.035, 0.09]], count: 16, "
        "seed: 1}}\n"
        "- " MESH "spin: [0, 0, 20], pivot: [0, 0, 0], revolve: {profile: [[0, 0], [0.02, 0.004], "
        "[0.06, 0.04], [0.06, 0.2]], facets: 24}}",
        form));
}

static void every_variant_is_verified_in_a_turning_bowl(void **state) {
    (void)state;
    for (int i = 0; i < 4; i++) {
        scene *s = bowl_of(grains[i % 2].text);
        recipe r = recipe_default(s->kind, 1);
        r.variants[OVERLAP] = variant_find(OVERLAP, overlaps[i & 2], s->kind, &error);
        verdict v = {.stride = 7};
        assert_ran(verify_steps(s, &r, full_or_brief(900, 400), &v, &error));
        assert_string_equal(v.wrong.message, "");
        scene_free(s);
    }
}

static void none_passes_through_and_threads_agree(void **state) {
    (void)state;
    for (int i = 0; i < 2; i++) {
        uint64_t hashes[2];
        for (int k = 0; k < 2; k++) {
            simulation *sim = start_overlap(bowl_of(grains[i].text), NULL, 1 + k);
            advance(sim, full_or_brief(2500, 600));
            assert_true(contact_count(sim) > 0);
            for (int body = 0; body < sim->bodies.set.moving; body++) {
                vec3 at = sim->bodies.set.poses[body].position;
                assert_true(at.z > 0 && at.z > 0.9 * hypot(at.x, at.y) - 0.014);
            }
            hashes[k] = simulation_summary(sim).state_hash;
            finish(sim);
        }
        assert_int_equal(hashes[0], hashes[1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_floor_is_a_plane_however_it_is_cut),
        cmocka_unit_test(a_sharp_corner_is_two_planes),
        cmocka_unit_test(a_ridge_a_rim_and_a_spike_push_as_their_tangent_plane),
        cmocka_unit_test(equal_axes_move_as_a_sphere_on_rough_ground),
        cmocka_unit_test(it_slides_and_rolls_over_a_moving_fine_floor_as_over_a_plane),
        cmocka_unit_test(a_shallow_valley_keeps_the_energy),
        cmocka_unit_test(every_variant_is_verified_in_a_turning_bowl),
        cmocka_unit_test(none_passes_through_and_threads_agree),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
