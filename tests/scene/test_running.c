// Scenes under the default kernels.
#include "tests/scene/scenes.h"

#include "sim/simulation.h"

static void advance(scene *s, long steps) {
    recipe r = recipe_default(s->kind, 1);
    simulation *sim = simulation_create(s, &r);
    bool ok = simulation_start(sim, &error) && simulation_advance(sim, steps, &error);
    assert_string_equal(ok ? "" : error.message, "");
    simulation_export(sim, s);
    simulation_destroy(sim);
}

// The gaps make the impact begin at different moments of a step.
static void cubes_rebound_within_a_hundredth_at_the_default_step(void **state) {
    (void)state;
    static const char *const targets[] = {
        CUBE, CUBE ", material: {density: 2.5e6}",
        "shape: plane, normal: [1, 0, 0], position: [1, 0, 0], material: {young: rigid}"};
    static const double restitutions[] = {1, 0.9, 0.5, 0.47, 0.4, 0.3, 0.2, 0.05, 0.01};
    for (int i = 0; i < 5 * COUNT_OF(targets) * COUNT_OF(restitutions); i += full_or_brief(1, 13)) {
        double wanted = restitutions[i / 5 % COUNT_OF(restitutions)];
        char *text = formatted("material: {restitution: %g}\nbodies: [{%s}, {" CUBE
                               ", position: [1.0000%d, 0, 0], velocity: [-0.1, 0, 0]}]",
                               wanted, targets[i / 5 / COUNT_OF(restitutions)], 11 + 6 * (i % 5));
        scene *s = scene_from(text);
        advance(s, 3000);
        assert_within((s->bodies[1].velocity.x - s->bodies[0].velocity.x) / 0.1 / wanted, 1, 0.01);
        scene_free(s);
        free(text);
    }
}

static void beds_settle_and_lose_no_grain(void **state) {
    (void)state;
    enum { GRAINS = 24 };
    static const char *const names[] = {"drum", "heap", "packing", "beam"};
    for (int n = 0; n < full_or_brief(COUNT_OF(names), 1); n++) {
        scene *s = scene_named(names[n], GRAINS, (option){0});
        advance(s, s->settle);
        double speeds = 0;
        for (int id = s->body_count - GRAINS; id < s->body_count; id++) {
            vec3 p = s->bodies[id].position;
            speeds += vec3_length(s->bodies[id].velocity);
            if (n == 0) {
                vec3 rim = vertex_of(s, 0, 1);
                assert_true(hypot(p.x, p.z) < hypot(rim.x, rim.z) && p.y > 0 && p.y < rim.y);
            }
            for (int wall = 0; shape_of(s, wall)->kind == SHAPE_PLANE; wall++) {
                const scene_body *plane = &s->bodies[wall];
                assert_true(quat_unrotate(plane->orientation, vec3_sub(p, plane->position)).z > 0);
            }
        }
        // Free fall would have reached 3 m/s.
        assert_true(speeds / GRAINS < 0.1);
        assert_true(s->history.count >= GRAINS);
        scene_free(s);
    }
}

static double kinetic_energy(const scene *s) {
    double energy = 0;
    for (int id = 0; id < s->body_count; id++) {
        const scene_body *body = &s->bodies[id];
        vec3 spin = quat_unrotate(body->orientation, body->spin);
        energy += shape_of(s, id)->volume * vec3_dot(body->velocity, body->velocity) +
                  vec3_dot(shape_of(s, id)->inertia, vec3_times(spin, spin));
    }
    return energy * s->materials[0].density / 2;
}

// At any moment a part of it is held in the contacts.
static void the_gas_keeps_its_energy(void **state) {
    (void)state;
    scene *s = scene_named("gas", 100, (option){0});
    double before = kinetic_energy(s);
    advance(s, s->settle);
    assert_within(kinetic_energy(s) / before, 0.95, 0.07);
    scene_free(s);
}

enum { POURED = 150 };

// How many of the poured grains lie on others, and how many still move.
static void pour(const char *grains, int *stacked, int *moving) {
    scene *s = allocated(scene_read(
        &(scene_request){SOURCE_DIR "/configs/papers/scenes/pour.yaml", grains, .grains = POURED},
        &error));
    advance(s, s->settle);
    *stacked = *moving = 0;
    for (int id = 1; id < s->body_count; id++) {
        *stacked += s->bodies[id].position.z > 0.015; // one and a half radii
        *moving += vec3_length(s->bodies[id].velocity) > 0.02;
    }
    print_message("%s: %d on others, %d moving\n", grains, *stacked, *moving);
    scene_free(s);
}

static void poured_polyhedra_form_a_heap_and_spheres_roll_away(void **state) {
    (void)state;
    int stacked;
    int moving;
    pour("polyhedron", &stacked, &moving);
    assert_true(stacked > POURED / 25 && moving < POURED / 4);
    pour("sphere", &stacked, &moving);
    assert_true(stacked < POURED / 50 && moving > POURED * 3 / 4);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cubes_rebound_within_a_hundredth_at_the_default_step),
        cmocka_unit_test(beds_settle_and_lose_no_grain),
        cmocka_unit_test(the_gas_keeps_its_energy),
        cmocka_unit_test(poured_polyhedra_form_a_heap_and_spheres_roll_away),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
