// Scenes of polygons, from the file to the step.
#include "tests/scene/scenes.h"

#include "kernels/shapes/polygon.h"
#include "sim/simulation.h"

#define SQUARE "shape: polygon, vertices: [[-0.5, -0.5], [0.5, 0.5], [0.5, -0.5], [-0.5, 0.5]]"

static scene *generated(const char *name, long grains, option setting) {
    option_list options = {&setting, setting.name != NULL};
    scene *s = scene_read(&(scene_request){name, "polygon", grains, .options = &options}, &error);
    assert_string_equal(s ? "" : error.message, "");
    return s;
}

// With one variant that is not the default, unless it is NULL. Returns the contacts of all steps.
static int64_t advance(scene *s, long steps, family f, const variant_info *variant) {
    recipe r = recipe_default(s->kind, 1);
    r.variants[f] = variant ? variant : r.variants[f];
    simulation *sim = simulation_create(s, &r);
    bool ok = simulation_start(sim, &error) && simulation_advance(sim, steps, &error);
    assert_string_equal(ok ? "" : error.message, "");
    int64_t contacts = sim->threads[0].contacts_found;
    simulation_export(sim, s);
    simulation_destroy(sim);
    return contacts;
}

static void assert_flat(const scene *s) {
    for (const scene_body *b = s->bodies; b < s->bodies + s->body_count; b++) {
        assert_true(b->position.z == 0 && b->velocity.z == 0 && b->spin.x == 0 && b->spin.y == 0);
        assert_true(b->fixed || (b->orientation.x == 0 && b->orientation.y == 0));
    }
}

static void a_file_has_two_components_an_angle_and_one_spin(void **state) {
    (void)state;
    scene *s = scene_from("gravity: [0, -9]\nperiodic: {x: [0, 9]}\nbodies:\n"
                          "- {shape: plane, normal: [0, 1]}\n"
                          "- {shape: polygon, vertices: [[0, 0], [3, 0], [0, 3]], position: [4, 1],"
                          " angle: 1.5707963267948966, velocity: [1, 2], spin: 3}");
    assert_at(s->gravity, 0, -9, 0);
    assert_at(s->bodies[1].position, 3, 2, 0);
    assert_at(s->bodies[1].velocity, 1, 2, 0);
    assert_at(s->bodies[1].spin, 0, 0, 3);
    scene_free(s);
}

static void mistakes_are_named(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"bodies: [{shape: polygon, vertices: [[0, 0], [1, 1], [3, 3]]}]", "on one line"},
        {"bodies: [{shape: polygon, vertices: [[0, 0], [1, 1]]}]", "at least three"},
        {"bodies: [{shape: polygon}]", "needs `vertices`"},
        {"bodies: [{" SQUARE ", position: [0, 0, 1]}]", "s.yaml:1: position"},
        {"bodies: [{" SQUARE ", orientation: [1, 0, 0, 0]}]", "give `angle`"},
        {"bodies: [{" CUBE ", angle: 1}]", "give `orientation"},
        {"bodies: [{" SQUARE "}, {" CUBE "}]", "two dimensions"},
        {"bodies: [{" CUBE "}, {" SQUARE "}]", "three dimensions"},
        {"periodic: {z: [0, 9]}\nbodies: [{" SQUARE "}]", "only x and y"},
        {"generate: {layout: drum, shape: polygon, length: 1}", "`length` does not apply"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        assert_null(try_scene(scene_file(cases[i][0]), 0, (option){0}));
        assert_contains(error.message, cases[i][1]);
    }
    assert_null(try_scene("drum", 0, (option){"moving_share", "0.5"}));
    assert_contains(error.message, "only to the layout gas");
}

static void squares_rebound_within_a_hundredth(void **state) {
    (void)state;
    static const char *const targets[] = {
        SQUARE, SQUARE ", material: {density: 2.5e6}", SQUARE ", position: [10, 0]",
        "shape: plane, normal: [1, 0], position: [0.5, 0], material: {young: rigid}"};
    for (int i = 0; i < COUNT_OF(targets); i++) {
        char *text =
            formatted("%sbodies: [{%s}, {" SQUARE ", position: [1.00002, 0], velocity: [-0.1, 0]}]",
                      i == 2 ? "periodic: {x: [0.5, 10.5]}\n" : "", targets[i]);
        scene *s = scene_from(text);
        advance(s, 1000, OVERLAP, NULL);
        assert_within((s->bodies[1].velocity.x - s->bodies[0].velocity.x) / 0.1, 0.5, 0.005);
        scene_free(s);
        free(text);
    }
}

// Y A / L bears the weight, with A the depth of a unit square and L twice the arm.
static void a_square_sinks_as_the_law_says(void **state) {
    (void)state;
    scene *s = scene_from("gravity: [0, -10]\nbodies: [{shape: plane, normal: [0, 1]}, {" SQUARE
                          ", position: [0, 0.5]}]");
    advance(s, 6000, OVERLAP, NULL);
    double depth = 0.5 - s->bodies[1].position.y;
    assert_within(1e7 * depth / (1 - depth) / 25000, 1, 1e-6);
    scene_free(s);
}

static void beds_settle_in_their_plane(void **state) {
    (void)state;
    enum { GRAINS = 24 };
    static const char *const names[] = {"drum", "heap", "packing", "beam"};
    for (int n = 0; n < full_or_brief(COUNT_OF(names), 1); n++) {
        scene *s = generated(names[n], GRAINS, (option){"corners", "5"});
        advance(s, s->settle, OVERLAP, NULL);
        assert_flat(s);
        double speeds = 0;
        for (int id = s->body_count - GRAINS; id < s->body_count; id++) {
            assert_int_equal(polygon_of(shape_of(s, id))->count, 5);
            speeds += vec3_length(s->bodies[id].velocity);
            for (int wall = 0; shape_of(s, wall)->kind == SHAPE_PLANE; wall++) {
                vec3 arm = vec3_sub(s->bodies[id].position, s->bodies[wall].position);
                assert_true(quat_unrotate(s->bodies[wall].orientation, arm).z > 0);
            }
        }
        assert_true(speeds / GRAINS < 0.1);
        assert_true(s->history.count >= GRAINS);
        scene_free(s);
    }
}

static void generated_grains_start_apart(void **state) {
    (void)state;
    static const char *const names[] = {"drum", "heap", "packing", "beam", "gas", "tower"};
    static const option settings[] = {{"size_ratio", "10"}, {"aspect", "4"}, {"corners", "256"}};
    for (int i = 0; i < COUNT_OF(names) * COUNT_OF(settings); i++) {
        scene *s = generated(names[i / COUNT_OF(settings)], 100, settings[i % COUNT_OF(settings)]);
        assert_flat(s);
        assert_int_equal(advance(s, 0, OVERLAP, NULL), 0);
        scene_free(s);
    }
}

// Through a periodic gas, of which half is fixed.
static void every_variant_works_in_two_dimensions(void **state) {
    (void)state;
    const option half = {"moving_share", "0.5"};
    scene *wanted = generated("gas", 60, half);
    const int steps = full_or_brief(3000, 1000);
    assert_true(advance(wanted, steps, OVERLAP, NULL) > steps / 30);
    int fixed = 0;
    for (int id = 0; id < wanted->body_count; id++) {
        fixed += wanted->bodies[id].fixed;
    }
    assert_int_equal(fixed, 30);
    for (family f = 0; f < FAMILIES; f++) {
        for (const catalogue_entry *entry = catalogue; entry->family; entry++) {
            if (strcmp(entry->family, family_names[f]) != 0 ||
                (f == OVERLAP && ((const overlap_variant *)entry->info)->shape != SHAPE_POLYGON)) {
                continue;
            }
            scene *s = generated("gas", 60, half);
            advance(s, steps, f, entry->info);
            assert_flat(s);
            for (int id = 0; f != INTEGRATOR && id < s->body_count; id++) {
                vec3 miss = vec3_sub(s->bodies[id].velocity, wanted->bodies[id].velocity);
                assert_within(vec3_length(miss), 0, 1e-7);
            }
            scene_free(s);
        }
    }
    scene_free(wanted);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_has_two_components_an_angle_and_one_spin),
        cmocka_unit_test(mistakes_are_named),
        cmocka_unit_test(squares_rebound_within_a_hundredth),
        cmocka_unit_test(a_square_sinks_as_the_law_says),
        cmocka_unit_test(beds_settle_in_their_plane),
        cmocka_unit_test(generated_grains_start_apart),
        cmocka_unit_test(every_variant_works_in_two_dimensions),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
