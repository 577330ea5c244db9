// The pair table and the step: neighbours, history, repeatability, and stops.
#include "tests/sim/runs.h"

static simulation *start_set(const scene *s, int threads, const option_list *options) {
    recipe r = recipe_default(s->kind, threads);
    r.options = options;
    r.steady_skin = true; // so that a case can count on its rebuilds
    return start_with(s, &r, true);
}

static scene *lattice(int side, const char *more) {
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    fprintf(out, "bodies:\n%s", more);
    for (int i = 0; i < side * side * side; i++) {
        int x = i % side;
        int y = i / side % side;
        int z = i / side / side;
        fprintf(out, "- {" CUBE ", position: [%g, %g, %g]}\n", 0.99 * x, 0.99 * y, 0.99 * z);
    }
    fclose(out);
    return scene_of(text);
}

static void lattices_of_cubes_have_their_known_contacts(void **state) {
    (void)state;
    static const int threads[] = {7, 2, 1};
    scene *s = lattice(10, "");
    for (int i = 0; i < COUNT_OF(threads); i++) {
        simulation *sim = start_set(s, threads[i], NULL);
        assert_int_equal(contact_count(sim), 10476);
        simulation_destroy(sim);
    }
    scene_free(s);
    s = lattice(full_or_brief(20, 10), "- {" CUBE ", scale: 100, position: [1e6, 1e6, 1e6]}\n");
    simulation *sim = start_set(s, 2, NULL);
    assert_int_equal(contact_count(sim), full_or_brief(93556, 10476));
    finish(sim);
}

static void periodic_images_touch(void **state) {
    (void)state;
    static const struct {
        double period, first, second, volume;
        int contacts;
    } cases[] = {{10, -1.3, 8, 0.3, 1},
                 {10, 0.4, 9.6, 0.2, 1},
                 {2.5, 0.8, 1.6, 0.2, 1},
                 {1.8, 0, 0.9, 0.1, 2}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        simulation *sim = start_set(
            scene_of(formatted("periodic: {x: [0, %g]}\nbodies: [{" CUBE
                               ", position: [%g, 0, 0]}, {" CUBE ", position: [%g, 0, 0]}]",
                               cases[i].period, cases[i].first - 0.5, cases[i].second - 0.5)),
            1, NULL);
        assert_int_equal(contact_count(sim), cases[i].contacts);
        assert_within(sim->threads->kept.amount[0], cases[i].volume, 1e-12);
        finish(sim);
    }
}

// Two stacked cubes ride a moving floor round a periodic box, and friction holds them against a
// sideways pull. A spring that was lost at a rebuild, a wrap or a renumbering would let one slip.
static void friction_survives_every_change_of_the_list(void **state) {
    (void)state;
    static const char text[] =
        "gravity: [0, 1, -9.81]\ndt: 5e-4\nmaterial: {young: 1e8}\nperiodic: {x: [0, 4]}\nbodies:\n"
        "- {shape: plane, normal: [0, 0, 1], velocity: [%g, 0, 0]}\n"
        "- {" CUBE ", position: [3.3, 0, 0], velocity: [%g, 0, 0]}\n"
        "- {" CUBE ", position: [3.6, 0, 1], velocity: [%g, 0, 0]}\n";
    simulation *still = start_set(scene_of(formatted(text, 0.0, 0.0, 0.0)), 1, NULL);
    simulation *riding = start_set(scene_of(formatted(text, 8.0, 8.0, 8.0)), 1, NULL);
    int renumberings = 0;
    for (int step = 0; step < 2000; step++) {
        advance(still, 1);
        advance(riding, 1);
        renumberings += simulation_rebuilt(riding) && riding->table.list.renumbered;
        assert_within(vec3_length(vec3_sub(force_on(riding, 2), force_on(still, 2))), 0,
                      1e-6 * 2500);
    }
    assert_true(renumberings >= 10 && riding->rebuilds > 3 * renumberings && still->rebuilds == 1);
    assert_within(motion_of(riding, 2).velocity.y, 0, 0.05);
    finish(still);
    finish(riding);
}

static uint64_t hash_after(const scene *s, int threads, option setting, const char *integrator,
                           long batch) {
    option_list options = {&setting, setting.name != NULL};
    recipe r = recipe_default(s->kind, threads);
    r.options = &options;
    r.variants[INTEGRATOR] = variant_find(INTEGRATOR, integrator, s->kind, &error);
    simulation *sim = start_with(s, &r, false);
    while (sim->step < 1200) {
        advance(sim, batch);
    }
    assert_true(sim->rebuilds > 3 && sim->threads->contacts_found > 0);
    uint64_t hash = simulation_summary(sim).state_hash;
    simulation_destroy(sim);
    return hash;
}

static void the_state_ignores_threads_batches_and_fusion(void **state) {
    (void)state;
    static const char *const names[] = {"gas", "drum"};
    static const char *const integrators[] = {"verlet", "gear"};
    for (int i = 0; i < full_or_brief(COUNT_OF(names), 1); i++) {
        scene *s = scene_named(names[i], 150, (option){0});
        simulation *falling = start_set(s, 1, NULL);
        advance(falling, 3000);
        simulation_export(falling, s);
        simulation_destroy(falling);
        uint64_t hash = hash_after(s, 1, (option){0}, integrators[i], 1200);
        assert_int_equal(hash_after(s, 3, (option){0}, integrators[i], 1200), hash);
        assert_int_equal(hash_after(s, 1, (option){0}, integrators[i], 1), hash);
        assert_int_equal(hash_after(s, 2, (option){"fused", "false"}, integrators[i], 400), hash);
        assert_int_equal(hash_after(s, 2, (option){"parallel", "overlap"}, integrators[i], 1200),
                         hash);
        assert_int_not_equal(hash_after(s, 1, (option){0}, "euler", 1200), hash);
        scene_free(s);
    }
}

static void fusion_changes_no_bit_for_any_shape(void **state) {
    (void)state;
    static const char *const shapes[] = {"sphere",  "ellipsoid",  "polyellipsoid",
                                         "polygon", "polyhedron", "mesh, triangles: 20",
                                         "clump"};
    for (int i = 0; i < COUNT_OF(shapes); i++) {
        scene *s = scene_of(formatted(
            "dt: 1.0e-5\ngenerate: {layout: gas, grains: 60, fill: 0.2, speed: 1, shape: %s}",
            shapes[i]));
        assert_int_equal(hash_after(s, 1, (option){"fused", "false"}, "verlet", 1200),
                         hash_after(s, 1, (option){0}, "verlet", 1200));
        scene_free(s);
    }
}

// A list that missed a pair for a few steps would change the forces far beyond rounding.
static void neither_the_skin_nor_the_order_of_pairs_changes_the_motion(void **state) {
    (void)state;
    static const option settings[] = {{"skin", "0"}, {"skin", "0.004"}, {"pair_order", "unsorted"}};
    scene *s = scene_named("gas", 150, (option){0});
    double energies[COUNT_OF(settings)];
    for (int i = 0; i < COUNT_OF(settings); i++) {
        option_list options = {&settings[i], 1};
        simulation *sim = start_set(s, 2, &options);
        advance(sim, 1000);
        energies[i] = simulation_summary(sim).kinetic_energy;
        assert_true(sim->threads->contacts_found > 0);
        assert_share(energies[i], energies[0], 1e-8);
        simulation_destroy(sim);
    }
    scene_free(s);
}

// Empty lists are where NULL arrays hide.
static void a_lone_body_falls_freely_with_every_variant(void **state) {
    (void)state;
    scene *s = scene_from("dt: 0.01\ngravity: [0, 0, -10]\nbodies: [{" CUBE "}]");
    for (const catalogue_entry *entry = catalogue; entry->family; entry++) {
        for (family f = 0; f < FAMILIES; f++) {
            recipe r = recipe_default(s->kind, 2);
            if (variant_find(f, entry->info->name, s->kind, &error) == entry->info) {
                r.variants[f] = entry->info;
                simulation *sim = start_with(s, &r, true);
                advance(sim, 30);
                assert_within(motion_of(sim, 0).velocity.z, -3, 1e-12);
                simulation_destroy(sim);
            }
        }
    }
    scene_free(s);
}

static void assert_stops(simulation *sim, const char *const *words) {
    assert_false(simulation_advance(sim, 100, &error));
    for (; *words; words++) {
        assert_string_equal(strstr(error.message, *words) ? *words : error.message, *words);
    }
    finish(sim);
}

static void a_broken_run_stops_and_says_why(void **state) {
    (void)state;
    static const char pair[] =
        "dt: %g\nbodies: [{" CUBE "}, {" CUBE ", position: [1.01, 0, 0], velocity: [%g, 0, 0]}]";
    assert_stops(start_set(scene_of(formatted(pair, 0.1, -0.2)), 2, NULL),
                 (const char *[]){"step 1:", "body 1", "too long", NULL});
    assert_stops(start_set(scene_of(formatted(pair, 1e-3, 5000.0)), 2, NULL),
                 (const char *[]){"step 1:", "body 1", "too long", NULL});
    simulation *sim = start_set(scene_of(formatted(pair, 1e-3, 0.1)), 2, NULL);
    advance(sim, 6);
    sim->bodies.set.motions[place_of(sim, 1)].velocity.y = NAN;
    assert_stops(sim, (const char *[]){"step 7:", "body 1", "not a finite number", "dt", NULL});
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lattices_of_cubes_have_their_known_contacts),
        cmocka_unit_test(periodic_images_touch),
        cmocka_unit_test(friction_survives_every_change_of_the_list),
        cmocka_unit_test(the_state_ignores_threads_batches_and_fusion),
        cmocka_unit_test(fusion_changes_no_bit_for_any_shape),
        cmocka_unit_test(neither_the_skin_nor_the_order_of_pairs_changes_the_motion),
        cmocka_unit_test(a_lone_body_falls_freely_with_every_variant),
        cmocka_unit_test(a_broken_run_stops_and_says_why),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
