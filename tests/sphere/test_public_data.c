// The scenes under examples/spheres, with the public files that they name.
#include "tests/sphere/runs.h"

#define DATA SOURCE_DIR "/../shared/data/"

static void bring(const char *path) {
    if (!file_exists(path)) {
        skip();
    }
    assert_int_equal(symlink(path, strrchr(path, '/') + 1), 0);
}

static void the_dump_has_its_known_contacts(void **state) {
    (void)state;
    bring(DATA "liggghts-dump/test.particles");
    bring(SOURCE_DIR "/examples/spheres/liggghts-dump.yaml");
    scene *s = scene_named("liggghts-dump.yaml", 0, (option){0});
    assert_int_equal(s->warning_count, 0);
    s->body_count = 22410; // without the walls
    for (int v = 0; v < COUNT_OF(sphere_overlaps); v++) {
        simulation *sim = start(s, sphere_overlaps[v], 2);
        assert_int_equal(contact_count(sim), 56836);
        assert_within(depth_sum(sim), 4.5717802868, 1e-10);
        simulation_destroy(sim);
    }
    scene_free(s);
}

// To make it short, the spheres are thrown at the wall and a lid, and the drum turns faster.
static void no_sphere_leaves_the_mixer(void **state) {
    (void)state;
    bring(DATA "exadem-benchmark/input.txt");
    bring(DATA "exadem-benchmark/drumMixer.stl");
    bring(SOURCE_DIR "/examples/spheres/mixer.yaml");
    scene *s = scene_or_skip("mixer.yaml");
    assert_int_equal(s->body_count, 38001);
    for (int id = 0; id < 38000; id++) {
        s->bodies[id].velocity = (vec3){0, 0.5, -1};
    }
    s->bodies[38000].spin.y = 10;
    recipe r = recipe_default(SHAPE_SPHERE, 1);
    simulation *sim = start_with(s, &r, false);
    advance(sim, full_or_brief(500, 40));
    int at_wall = 0;
    for (int i = 0; i < sim->bodies.set.moving; i++) {
        const pose *p = &sim->bodies.set.poses[i];
        double room = lesser(0.1 - hypot(p->position.x - 0.102, p->position.z - 0.102),
                             0.03 - fabs(p->position.y - 0.032));
        assert_true(room > 0.7 * p->radius);
        at_wall += room < 1.05 * p->radius;
    }
    assert_true(at_wall > full_or_brief(300, 0));
    finish(sim);
}

// LAMMPS prints these energies for its first step.
static void the_chute_has_its_known_energies(void **state) {
    (void)state;
    bring(DATA "lammps-chute/data.chute");
    scene *s = scene_from("periodic: {x: [0, 40], y: [0, 20]}\n"
                          "bodies: [{shape: sphere, file: data.chute, types: {2: {fixed: true}}}]");
    double translation = 0;
    double rotation = 0;
    int fixed = 0;
    for (const scene_body *b = s->bodies; b < s->bodies + s->body_count; b++) {
        double half_mass = s->materials[b->material].density * s->shapes[b->shape]->volume / 2;
        translation += half_mass * vec3_dot(b->velocity, b->velocity);
        rotation += half_mass * 0.1 * vec3_dot(b->spin, b->spin);
        fixed += b->fixed;
    }
    assert_int_equal(s->warning_count, 0);
    assert_int_equal(fixed, 912);
    assert_within(translation, 784139.13, 0.01);
    assert_within(rotation, 1601.1263, 1e-4);
    scene_free(s);
}

static void the_files_of_dosta_are_read_up_to_a_malformed_row(void **state) {
    (void)state;
    bring(DATA "dosta-2024/drum-spheres.txt");
    bring(DATA "dosta-2024/impact-25k-spheres.txt");
    scene *s = scene_from("bodies: [{shape: sphere, file: drum-spheres.txt}]");
    assert_int_equal(s->body_count, 38000);
    scene_free(s);
    assert_null(try_scene(scene_file("bodies: [{shape: sphere, file: impact-25k-spheres.txt}]"), 0,
                          (option){0}));
    assert_contains(error.message, "6 values for 4 columns in '5 0.01 0.01 0 0 0.06'");
}

static int grains_of(const scene *s, double radius, double density) {
    int count = 0;
    for (const scene_body *b = s->bodies; b < s->bodies + s->body_count; b++) {
        count += !b->fixed && s->shapes[b->shape]->radius == radius &&
                 s->materials[b->material].density == density;
    }
    return count;
}

static void built_in_scenes_take_the_original_files_as_they_are(void **state) {
    (void)state;
    if (!file_exists(DATA "dosta-2024")) {
        skip();
    }
    setenv("DEMBENCH_DATA", DATA, 1);
    scene *drum = scene_named("dosta-drum-original", 0, (option){0});
    scene *impact = scene_named("impact-original", 0, (option){0});
    unsetenv("DEMBENCH_DATA");
    assert_int_equal(grains_of(drum, 0.001, 2500), 30000);
    assert_int_equal(grains_of(drum, 0.002, 2000), 8000);
    assert_int_equal(grains_of(impact, 0.001, 2500), 25000);
    assert_int_equal(impact->body_count, 25002);
    scene_free(drum);
    scene_free(impact);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_dump_has_its_known_contacts),
        cmocka_unit_test(the_chute_has_its_known_energies),
        cmocka_unit_test(the_files_of_dosta_are_read_up_to_a_malformed_row),
        cmocka_unit_test(built_in_scenes_take_the_original_files_as_they_are),
        cmocka_unit_test(no_sphere_leaves_the_mixer),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
