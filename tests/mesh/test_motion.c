// Whole simulations of meshes.
#include "kernels/shapes/mesh.h"
#include "sim/summary.h"
#include "tests/mesh/solids.h"
#include "tests/scene/scenes.h"

#define SHARED SOURCE_DIR "/../shared"
#define FLOOR "{shape: plane, normal: [0, 0, 1]}"

// Frees the text.
static scene *scene_of_text(char *text) {
    scene *s = scene_or_skip(scene_file(text));
    free(text);
    return s;
}

// Leaves the scene as it is after so many seconds.
static summary run_with(scene *s, double seconds, recipe r) {
    simulation *sim = simulation_create(s, &r);
    bool ran =
        simulation_start(sim, &error) && simulation_advance(sim, lround(seconds / s->dt), &error);
    assert_string_equal(ran ? "" : error.message, "");
    summary result = simulation_summary(sim);
    simulation_export(sim, s);
    simulation_destroy(sim);
    return result;
}

static summary run(scene *s, double seconds) {
    return run_with(s, seconds, recipe_default(SHAPE_MESH, 1));
}

static void cubes_rebound_with_the_restitution(void **state) {
    (void)state;
    char *a = cube_text(1, 2);
    char *b = cube_text(1, 1);
    char *others[] = {formatted("{%s, position: [0, 0, -0.511]}", b),
                      formatted("{%s, position: [0, 0, -0.511], material: {density: 2.5e6}}", b),
                      formatted("{%s, position: [0, 0, -0.501], fixed: true}", b),
                      formatted(FLOOR)};
    for (int i = 0; i < 2 * COUNT_OF(others); i++) {
        double restitution = i % 2 ? 0.5 : 0.9;
        scene *s = scene_of_text(formatted("material: {restitution: %g}\nbodies: [{%s, position: "
                                           "[0, 0, 0.511], velocity: [0, 0, -0.2]}, %s]",
                                           restitution, a, others[i / 2]));
        run(s, 0.1);
        assert_within((s->bodies[0].velocity.z - s->bodies[1].velocity.z) / 0.2, restitution,
                      0.01 * restitution);
        assert_within(vec3_length(s->bodies[0].spin), 0, 1e-9);
        scene_free(s);
    }
    for (int i = 0; i < COUNT_OF(others); i++) {
        free(others[i]);
    }
    free(a);
    free(b);
}

static void explicit_euler_falls_a_step_late(void **state) {
    (void)state;
    char *cube = cube_text(1, 1);
    scene *s = scene_of_text(formatted("dt: 0.01\ngravity: [0, 0, -1]\nbodies: [{%s}]", cube));
    recipe r = recipe_default(SHAPE_MESH, 1);
    r.variants[INTEGRATOR] = variant_find(INTEGRATOR, "explicit-euler", SHAPE_MESH, &error);
    run_with(s, 1, r);
    assert_at(s->bodies[0].position, 0, 0, -0.01 * 0.01 * 100 * 99 / 2);
    assert_at(s->bodies[0].velocity, 0, 0, -1);
    scene_free(s);
    free(cube);
}

// A small cube on a large one on a slope, each held by four springs. All may drift along y.
static scene *stack_on_a_slope(double drift) {
    char *large = cube_text(0.1, 1);
    char *small = cube_text(0.05, 2);
    scene *s = scene_of_text(
        formatted("dt: 1.0e-5\ngravity: [2, 0, -9.81]\nperiodic: {y: [0, 0.2]}\nbodies:\n"
                  "- {%s, position: [0, 0.01, 0.1275], velocity: [0, %g, 0]}\n"
                  "- {%s, position: [0, 0, 0.051], velocity: [0, %g, 0]}\n"
                  "- {shape: plane, normal: [0, 0, 1], velocity: [0, %g, 0]}",
                  small, drift, large, drift, drift));
    free(large);
    free(small);
    return s;
}

static double held_by_floor(const scene *s) {
    double held = 0;
    for (int i = 0; i < s->history.count; i++) {
        held += history_at(&s->history, i)->b == 2 ? history_at(&s->history, i)->values[0] : 0;
    }
    return held;
}

// Drifting through the periodic box, the list is rebuilt and the bodies are renumbered again and
// again, and each leg starts from exported springs. Losing them once would mean a slip of 1e-6 m.
static void friction_holds_through_every_change_of_the_list(void **state) {
    (void)state;
    scene *still = stack_on_a_slope(0);
    scene *drifting = stack_on_a_slope(3);
    assert_int_equal(run(still, 0.6).contacts, 8);
    for (int leg = 0; leg < 3; leg++) {
        run(drifting, 0.2);
    }
    assert_int_equal(drifting->history.count, 8);
    assert_within(drifting->bodies[0].position.x, still->bodies[0].position.x, 1e-8);
    // Nothing damps a spring that sticks, so the stack still sways a little.
    assert_within(held_by_floor(drifting), held_by_floor(still), 0.01);
    assert_within(held_by_floor(still), 2 * 2500 * (1e-3 + 1.25e-4), 0.3);
    scene_free(still);
    scene_free(drifting);
}

static void the_threads_do_not_change_the_result(void **state) {
    (void)state;
    static const option options[] = {{"schedule", "dynamic"}, {"fused", "false"}};
    summary first = {0};
    for (int threads = 1; threads <= 3; threads++) {
        scene *s = scene_from("generate: {layout: gas, grains: 150, shape: mesh, triangles: 40, "
                              "fill: 0.3, speed: 1, distinct: 9}\ndt: 2.0e-5");
        recipe r = recipe_default(SHAPE_MESH, threads);
        r.options = &(option_list){options, threads - 1};
        summary result = run_with(s, 0.01, r);
        first = threads == 1 ? result : first;
        assert_true(result.contacts > 0 && result.state_hash == first.state_hash);
        scene_free(s);
    }
}

static void generated_grains_are_dented_and_have_their_triangles(void **state) {
    (void)state;
    static const char *const counts[] = {"4", "20", "82", "320", "1280"};
    for (int i = 0; i < COUNT_OF(counts); i++) {
        scene *s = scene_named("mesh-bed", 2, (option){"triangles", counts[i]});
        const shape *form = shape_of(s, 1);
        const mesh *m = mesh_of(form);
        assert_int_equal(m->triangle_count, strtol(counts[i], NULL, 10));
        const char *why = NULL;
        shape *wrapping = shape_polyhedron(m->vertices, m->vertex_count, &why);
        assert_true(m->solid && (i < 2 || form->volume < 0.99 * wrapping->volume));
        shape_free(wrapping);
        scene_free(s);
    }
    assert_null(try_scene("mesh-bed", 2, (option){"triangles", "81"}));
    assert_null(try_scene("drum", 2, (option){"triangles", "80"}));
}

static vec3 world_vertex(const scene *s, int id, int triangle, int k) {
    const scene_body *body = &s->bodies[id];
    vec3 own = mesh_vertex(mesh_of(shape_of(s, id)), triangle, k);
    return vec3_add(body->position, quat_rotate(body->orientation, own));
}

// By the triangles that a ray upwards passes through.
static bool is_inside(const scene *s, int id, vec3 point) {
    if (vec3_length(vec3_sub(point, s->bodies[id].position)) > shape_of(s, id)->radius) {
        return false;
    }
    bool inside = false;
    for (int t = 0; t < mesh_of(shape_of(s, id))->triangle_count; t++) {
        vec3 a = vec3_sub(world_vertex(s, id, t, 0), point);
        vec3 b = vec3_sub(world_vertex(s, id, t, 1), point);
        vec3 c = vec3_sub(world_vertex(s, id, t, 2), point);
        double side = vec3_cross(a, b).z;
        inside ^= side * vec3_cross(b, c).z > 0 && side * vec3_cross(c, a).z > 0 &&
                  side * vec3_dot(a, vec3_cross(b, c)) > 0;
    }
    return inside;
}

static void assert_outside_others(const scene *s, int id, int first) {
    assert_true(is_inside(s, id, s->bodies[id].position));
    for (int t = 0; t < mesh_of(shape_of(s, id))->triangle_count; t++) {
        vec3 point = world_vertex(s, id, t, 0);
        assert_true(point.z > 0);
        for (int other = first; other < s->body_count; other++) {
            assert_false(other != id && is_inside(s, other, point));
        }
    }
}

static void scanned_stones_settle_into_a_heap(void **state) {
    (void)state;
    if (!file_exists(SHARED "/data")) {
        skip();
    }
    assert_int_equal(symlink(SHARED "/data", "data"), 0);
    scene *s = scene_or_skip(scene_file(
        "gravity: [0, 0, -9.81]\ndt: 1.0e-4\nmaterial: {restitution: 0.2}\nbodies: [" FLOOR "]\n"
        "generate: {layout: packing, depth: 30, grains: 42, shape: mesh, scale: [0.5, 0.08, 0.03], "
        "file: [data/epfl-stones/stone_0.ply, data/chrono/rock1.obj, "
        "data/chrono/offroad_rock2.obj]}"));
    summary end = run(s, is_brief() ? 0.25 : 2);
    double mass = 0;
    double top = 0;
    for (int id = 1; id < s->body_count; id++) {
        assert_outside_others(s, id, 1);
        mass += 2500 * shape_of(s, id)->volume;
        top = greater(top, s->bodies[id].position.z);
    }
    assert_true(end.contacts > 0);
    if (!is_brief()) {
        assert_within(sqrt(2 * end.kinetic_energy / mass), 0, 0.005);
        assert_true(end.coordination > 3 && top > 1.5 * shape_of(s, 1)->radius);
    }
    scene_free(s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cubes_rebound_with_the_restitution),
        cmocka_unit_test(explicit_euler_falls_a_step_late),
        cmocka_unit_test(friction_holds_through_every_change_of_the_list),
        cmocka_unit_test(the_threads_do_not_change_the_result),
        cmocka_unit_test(generated_grains_are_dented_and_have_their_triangles),
        cmocka_unit_test(scanned_stones_settle_into_a_heap),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
