// Polyhedra that move on mesh walls.
#include "tests/hull_walls/meshes.h"
#include "tests/laws/runs.h"

#include "kernels/core/random.h"
#include "kernels/shapes/facets.h"
#include "sim/process/changing_run.h"
#include "sim/scene/walls.h"

static const char *const laws[] = {"overlap-volume", "volume-potential"};

// Frees the walls' text.
static scene *cube_among(const char *top, const char *law, const char *keys, char *walls) {
    char *cube = box_entry((vec3){0.01, 0.01, 0.01}, keys);
    scene *s = scene_of(formatted("%s\nlaw: %s\ndt: 2.0e-5\nbodies:\n%s%s", top, law, cube, walls));
    free(cube);
    free(walls);
    return s;
}

// The first floor is merged into one facet. The second is not convex, and stays triangles.
static void a_cube_slides_over_a_finely_cut_floor_as_over_a_plane(void **state) {
    (void)state;
    const parallelogram floor[] = {{{-0.03, -0.05, 0}, {0.15, 0, 0}, {0, 0.1, 0}, 20},
                                   {{-0.03, 0.05, 0}, {0.03, 0, 0}, {0, 0.1, 0}, 4}};
    for (int k = 0; k < 4; k++) {
        balanced_run runs[2];
        for (int cut = 0; cut < 2; cut++) {
            runs[cut] =
                begin(cube_among("gravity: [0, 0, -9.81]\nmaterial: {friction: 0.3}", laws[k % 2],
                                 "position: [0, 0, 0.01], velocity: [0.4, 0.1, 0], spin: [0, 0, 3]",
                                 cut ? mesh_entry(floor, 1 + k / 2, "")
                                     : formatted("  - {shape: plane, normal: [0, 0, 1]}\n")));
            go_on(&runs[cut], full_or_brief(4000, 1500));
        }
        assert_true(position_of(&runs[0], 0).x > 0.01);
        assert_within(vec3_length(vec3_sub(position_of(&runs[0], 0), position_of(&runs[1], 0))), 0,
                      1e-10);
        assert_within(motion_of(runs[1].sim, 0).spin.z, motion_of(runs[0].sim, 0).spin.z, 1e-6);
        finish(runs[0].sim);
        finish(runs[1].sim);
    }
}

// Along the trough, friction holds it on both sides. A history that was lost would let it creep.
static void each_side_of_a_trough_keeps_its_friction(void **state) {
    (void)state;
    const parallelogram trough[] = {{{0, -0.1, 0}, {0.1, 0, 0.05}, {0, 0.2, 0}, 3},
                                    {{0, -0.1, 0}, {-0.1, 0, 0.05}, {0, 0.2, 0}, 2}};
    for (int k = 0; k < 2; k++) {
        double moved[2];
        for (int cut = 0; cut < 2; cut++) {
            scene *s = cube_among("gravity: [0, 3, -9.81]\nmaterial: {friction: 0.6}", laws[k],
                                  "position: [0, 0, 0.015]",
                                  cut ? mesh_entry(trough, 2, "")
                                      : formatted("  - {shape: plane, normal: [1, 0, 2]}\n"
                                                  "  - {shape: plane, normal: [-1, 0, 2]}\n"));
            recipe r = recipe_default(SHAPE_POLYHEDRON, 1);
            simulation *sim = start_with(s, &r, true);
            advance(sim, 5000);
            assert_int_equal(contact_count(sim), 2);
            moved[cut] = sim->bodies.set.poses->position.y;
            finish(sim);
        }
        assert_true(moved[0] < 0.002); // against 0.015 without friction
        assert_within(moved[1], moved[0], 1e-9);
    }
}

static void a_cube_bounces_off_the_rim_of_a_sheet(void **state) {
    (void)state;
    const parallelogram upright = {{0.001, -0.1, -0.1}, {0, 0, 0.1}, {0, 0.2, 0}, 4};
    balanced_run run = begin(cube_among("material: {friction: 0, restitution: 1}", laws[1],
                                        "position: [0, 0, 0.0101], velocity: [0, 0, -0.2]",
                                        mesh_entry(&upright, 1, "")));
    double before = total_energy(run.energy.now);
    go_on(&run, 1000);
    assert_true(motion_of(run.sim, 0).velocity.z > 0.15);
    assert_share(run.energy.now.kinetic, before, 1e-4);
    finish(run.sim);
}

static scene *small_drum(const char *law, const char *constants, double spin, int grains) {
    scene *s =
        scene_of(formatted("law: %s\ndt: 1.0e-5\nmaterial: {%s}\n"
                           "generate: {layout: drum, grains: %d, radius: 0.04, length: 0.04, "
                           "spin: %g, wall_triangles: 300}",
                           law, constants, grains, spin));
    random_source random = {3};
    for (scene_body *body = s->bodies; body < s->bodies + s->body_count; body++) {
        if (!body->fixed) {
            body->velocity = random_vec3(&random, 1);
            body->spin = random_vec3(&random, 100);
        }
    }
    return s;
}

static void elastic_grains_in_a_faceted_drum_keep_their_energy(void **state) {
    (void)state;
    balanced_run run = begin(small_drum(laws[1], "friction: 0, restitution: 1", 0, 12));
    const double first = run.energy.now.kinetic;
    double worst = 0;
    for (int i = 0; i < full_or_brief(60, 10); i++) {
        go_on(&run, 1000);
        worst = greater(worst, fabs((run.energy.now.kinetic + run.energy.now.elastic) / first - 1));
    }
    print_message("the energy strays by %.2g\n", worst);
    assert_true(worst < 0.01);
    finish(run.sim);
}

static uint64_t hash_after(const scene *s, const char *overlap, int threads, long steps) {
    recipe r = recipe_default(SHAPE_POLYHEDRON, threads);
    r.variants[OVERLAP] = variant_find(OVERLAP, overlap, SHAPE_POLYHEDRON, &error);
    simulation *sim = start_with(s, &r, false);
    advance(sim, steps);
    uint64_t hash = simulation_summary(sim).state_hash;
    simulation_destroy(sim);
    return hash;
}

static void threads_do_not_change_the_state(void **state) {
    (void)state;
    scene *s = small_drum(laws[1], "friction: 0.4", 20, 24);
    long steps = full_or_brief(2000, 700);
    assert_true(hash_after(s, "tracked", 1, steps) == hash_after(s, "tracked", 3, steps));
    assert_true(hash_after(s, "sign-mask", 1, steps) == hash_after(s, "sign-mask", 2, steps));
    scene_free(s);
}

static void the_drum_is_34_facets_however_finely_it_is_cut(void **state) {
    (void)state;
    const char *const counts[] = {"1", "1200", "20000"};
    for (int i = 0; i < full_or_brief(3, 2); i++) {
        scene *s = scene_named("drum", 0, (option){"wall_triangles", counts[i]});
        const mesh *m = mesh_of(scene_shape_of(s, s->bodies));
        const facet_set *set = m->wall->whole->flat;
        long asked = strtol(counts[i], NULL, 10);
        assert_in_range(m->triangle_count, asked, asked * 103 / 100 + 127);
        assert_int_equal(m->rim_count, 0);
        assert_int_equal(set->count, 34);
        for (const flat_facet *facet = set->facets; facet < set->facets + 34; facet++) {
            assert_true(facet->convex && (facet->edge_count == 4 || facet->edge_count == 32));
        }
        scene_free(s);
    }
}

static void a_margin_is_refused(void **state) {
    (void)state;
    assert_null(try_scene(scene_file("bodies:\n- {" CUBE "}\n- {shape: mesh, fixed: true, margin: "
                                     "0.1, revolve: {profile: [[3, 0], [3, 1]]}}"),
                          0, (option){0}));
    assert_contains(error.message, "s.yaml:3");
    assert_contains(error.message, "no margin");
}

// The example with fewer stones, lower down. It removes only those under the outlet.
static void stones_leave_the_funnel_by_its_outlet(void **state) {
    (void)state;
    const char *funnel = SOURCE_DIR "/../shared/data/dem-engine/funnel.obj";
    if (!file_exists(funnel)) {
        skip();
    }
    assert_int_equal(symlink(funnel, "funnel.obj"), 0);
    char *text = file_read(SOURCE_DIR "/examples/funnel/funnel.yaml", NULL, &error);
    char *fill = strstr(text, "fill:");
    scene *s = scene_of(formatted(
        "%.*sfill: {cylinder: {ends: [[0, 0, 0.04], [0, 0, 0.08]], radius: 0.07}, count: %d}%s",
        (int)(fill - text), text, full_or_brief(30, 6), strchr(fill, '\n')));
    free(text);
    recipe r = recipe_default(SHAPE_POLYHEDRON, 1);
    cpu_backend cpu = cpu_backend_of(&r);
    changing_run run = {&cpu.base, s};
    assert_int_equal(scene_moving_count(s), full_or_brief(30, 6));
    assert_ran(changing_run_start(&run, &error));
    assert_ran(changing_run_through(&run, 25000, &error));
    assert_int_equal(scene_moving_count(s), 0);
    assert_true(changing_run_end(&run, true));
    scene_free(s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cube_slides_over_a_finely_cut_floor_as_over_a_plane),
        cmocka_unit_test(each_side_of_a_trough_keeps_its_friction),
        cmocka_unit_test(a_cube_bounces_off_the_rim_of_a_sheet),
        cmocka_unit_test(elastic_grains_in_a_faceted_drum_keep_their_energy),
        cmocka_unit_test(threads_do_not_change_the_state),
        cmocka_unit_test(the_drum_is_34_facets_however_finely_it_is_cut),
        cmocka_unit_test(a_margin_is_refused),
        cmocka_unit_test(stones_leave_the_funnel_by_its_outlet),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
