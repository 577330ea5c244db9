// The variants of mixed precision: their forces against the references in double, and their bits on
// several threads.
#include "tests/sim/runs.h"

#include "drivers/verify/verify.h"

enum { GRAINS = 80, STEPS = 40 };

typedef struct {
    const char *shape, *law, *material;
    double size; // the grains' radius
} bed;

static const bed SPHERES = {"sphere", "hertz-mindlin", "", 0.008};
static const bed POLYHEDRA = {"polyhedron, corners: 8", "overlap-volume", "", 0.008};

// It has just landed, and glides on its floor, fast enough to use up any skin. Beds of all sizes
// are similar: their speeds are the same, and their times go with their lengths.
static scene *gliding(bed b) {
    scene *s = scene_of(formatted(
        "gravity: [0, 0, %g]\nlaw: %s\nmaterial: {young: 1e6, restitution: 0.5%s}\n"
        "bodies: [{shape: plane, normal: [0, 0, 1]}]\n"
        "generate: {layout: packing, depth: 4, grains: %d, shape: %s, semi_axes: [%g, %g, %g]}",
        -0.8 / b.size, b.law, b.material, GRAINS, b.shape, b.size, b.size, b.size));
    recipe r = recipe_default(s->kind, 1);
    simulation *sim = start_with(s, &r, true);
    while (contact_count(sim) < GRAINS) {
        assert_true(sim->step < 20000);
        advance(sim, 20);
    }
    simulation_export(sim, s);
    simulation_destroy(sim);
    for (int id = 1; id < s->body_count; id++) {
        s->bodies[id].velocity.x += 0.02 * b.size / s->dt;
    }
    return s;
}

static recipe mixed_recipe(const scene *s, int threads) {
    recipe r = recipe_default(s->kind, threads);
    const char *name = s->kind == SHAPE_SPHERE ? "fused-mixed" : "tracked-mixed";
    r.variants[OVERLAP] = variant_find(OVERLAP, name, s->kind, &error);
    assert_true(r.overlap->info.approximate);
    return r;
}

static void expect_forces_of_floats(bed b) {
    scene *s = gliding(b);
    recipe r = mixed_recipe(s, 2);
    verdict v = {.stride = 1};
    assert_ran(verify_steps(s, &r, STEPS, &v, &error));
    assert_string_equal(v.wrong.message, "");
    assert_true(v.contacts > STEPS * GRAINS / 4);
    assert_int_equal(v.missed + v.invented, 0);
    // Doubles would be far closer.
    assert_true(v.force_of_own > 1e-8);
    assert_within(v.force_of_own, 0, 1e-4);
    assert_within(v.force_of_mean, 0, 1e-4);
    assert_within(v.torque_of_own, 0, 1e-4);
    scene_free(s);
}

static void forces_agree_under_each_law(void **state) {
    (void)state;
    expect_forces_of_floats(SPHERES);
    expect_forces_of_floats((bed){"sphere", "hertz-mindlin", ", rolling_friction: 0.1", 0.008});
    expect_forces_of_floats((bed){"sphere, size_ratio: 2", "linear-spring", "", 0.008});
    expect_forces_of_floats((bed){"sphere", "hooke-history", "", 0.008});
    expect_forces_of_floats(POLYHEDRA);
}

static void forces_agree_at_any_size(void **state) {
    (void)state;
    static const double sizes[] = {1e-7, 10};
    for (int k = 0; k < COUNT_OF(sizes); k++) {
        expect_forces_of_floats(
            (bed){SPHERES.shape, SPHERES.law, ", rolling_friction: 0.1", sizes[k]});
        expect_forces_of_floats((bed){POLYHEDRA.shape, POLYHEDRA.law, "", sizes[k]});
    }
}

static summary after_steps(const scene *s, recipe r, option setting, bool keep_contacts) {
    r.options = &(option_list){&setting, setting.name != NULL};
    simulation *sim = start_with(s, &r, keep_contacts);
    advance(sim, STEPS);
    assert_true(sim->rebuilds > 2);
    summary last = simulation_summary(sim);
    simulation_destroy(sim);
    return last;
}

static uint64_t hash_after_steps(const scene *s, recipe r, option setting) {
    return after_steps(s, r, setting, false).state_hash;
}

static void expect_runs_to_repeat(bed b) {
    scene *s = gliding(b);
    const option none = {0};
    summary mixed = after_steps(s, mixed_recipe(s, 1), none, false);
    summary exact = after_steps(s, recipe_default(s->kind, 1), none, false);
    assert_int_not_equal(mixed.state_hash, exact.state_hash);
    assert_share(mixed.kinetic_energy, exact.kinetic_energy, 1e-6);
    assert_int_equal(mixed.contacts, exact.contacts);
    for (int threads = 2; threads <= 3; threads++) {
        assert_int_equal(hash_after_steps(s, mixed_recipe(s, threads), none), mixed.state_hash);
    }
    recipe r = mixed_recipe(s, 2);
    assert_int_equal(after_steps(s, r, none, true).state_hash, mixed.state_hash);
    assert_int_equal(hash_after_steps(s, r, (option){"parallel", "overlap"}), mixed.state_hash);
    assert_int_equal(hash_after_steps(s, r, (option){"fused", "false"}),
                     s->kind == SHAPE_SPHERE ? mixed.state_hash : exact.state_hash);
    scene_free(s);
}

static void runs_repeat_to_the_bit(void **state) {
    (void)state;
    expect_runs_to_repeat(SPHERES);
    expect_runs_to_repeat(POLYHEDRA);
}

static void other_laws_stay_in_doubles(void **state) {
    (void)state;
    const bed beds[] = {{SPHERES.shape, "jkr", ", adhesion: 0.1", 0.008},
                        {POLYHEDRA.shape, "volume-potential", "", 0.008}};
    for (int k = 0; k < COUNT_OF(beds); k++) {
        scene *s = gliding(beds[k]);
        assert_int_equal(hash_after_steps(s, mixed_recipe(s, 1), (option){0}),
                         hash_after_steps(s, recipe_default(s->kind, 1), (option){0}));
        scene_free(s);
    }
}

// The plain law, given the variant's own contacts, would see nothing of this.
static void find_deeper_contacts(void *state, const overlap_job *job, const worker *self) {
    contact_stream found = {0};
    overlap_job own = *job;
    own.contacts = &found;
    recipe_reference(SHAPE_SPHERE, 1).overlap->find_contacts(state, &own, self);
    for (int i = 0; i < found.count; i++) {
        contact c = contacts_get(&found, i);
        c.amount *= 1.01;
        contacts_add(job->contacts, found.pair[i], &c);
    }
    contacts_free(&found);
}

static void an_error_in_the_depth_shows_in_the_force(void **state) {
    (void)state;
    scene *s = scene_from("gravity: [0, 0, 0]\nbodies: [{shape: sphere, radius: 1}, "
                          "{shape: sphere, radius: 1, position: [1.9999999, 0, 0]}]");
    recipe r = recipe_reference(SHAPE_SPHERE, 1);
    overlap_variant deeper = *r.overlap;
    deeper.info.approximate = true;
    deeper.find_contacts = find_deeper_contacts;
    r.overlap = &deeper;
    verdict v = {.stride = 1};
    assert_ran(verify_steps(s, &r, 0, &v, &error));
    assert_share(v.force_of_own, pow(1.01, 1.5) - 1, 1e-6);
    assert_share(v.force_of_mean, pow(1.01, 1.5) - 1, 1e-6);
    scene_free(s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(forces_agree_under_each_law),
        cmocka_unit_test(forces_agree_at_any_size),
        cmocka_unit_test(runs_repeat_to_the_bit),
        cmocka_unit_test(other_laws_stay_in_doubles),
        cmocka_unit_test(an_error_in_the_depth_shows_in_the_force),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
