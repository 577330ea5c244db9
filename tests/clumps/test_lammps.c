// Clumps against LAMMPS's rigid bodies of spheres, through an exported deck.
#include "drivers/export/deck.h"
#include "support/process.h"
#include "tests/sim/runs.h"

typedef struct {
    vec3 position, velocity, spin;
} body_state;

// By the bodies' numbers. Skips the test if there is no LAMMPS.
static body_state *states_in_lammps(const scene *s, long steps) {
    deck d = deck_of(s, &lammps_dialect, deck_faithful_settings(), steps);
    assert_int_equal(d.obstacles.count, 0);
    assert_ran(deck_write(&d, ".", &error));
    deck_free(&d);
    process_result result;
    const char *const alone[] = {"OMPI_MCA_ess_singleton_isolated=1", "OMPI_MCA_pml=ob1",
                                 "OMPI_MCA_btl=self", NULL};
    bool ran = process_run(
        &(process_request){.arguments = (const char *[]){"lmp", "-in", "in.lammps", NULL},
                           .environment = alone},
        &result, &error);
    bool missing = result.end == PROCESS_NOT_STARTED;
    process_result_free(&result);
    if (missing) {
        scene_free((scene *)s);
        skip();
    }
    assert_ran(ran);
    body_state *states = allocate((size_t)s->body_count, sizeof *states);
    char *text = allocated(file_read("clumps.dump", NULL, &error));
    char *at = strchr(allocated(strstr(text, "ITEM: ENTRIES")), '\n');
    for (int k = 0; k < scene_moving_count(s); k++) {
        long number = lround(strtod(at, &at)) - 1;
        assert_in_range(number, 0, s->body_count - 1);
        double parts[9];
        for (int i = 0; i < 9; i++) {
            parts[i] = strtod(at, &at);
        }
        memcpy(&states[number], parts, sizeof parts);
    }
    free(text);
    return states;
}

// The greatest differences, as shares of the greatest change of any body since the start.
static void expect_same_motion(scene *s, long steps, double share) {
    body_state *its = states_in_lammps(s, steps);
    simulation *sim = start_with(s, (recipe[]){recipe_default(SHAPE_CLUMP, 1)}, false);
    advance(sim, steps);
    double changes[2] = {0, 0};
    double misses[2] = {0, 0};
    for (int id = 0; id < s->body_count; id++) {
        const scene_body *body = &s->bodies[id];
        motion ours = motion_of(sim, id);
        if (!body->fixed) {
            changes[0] = greater(changes[0], vec3_length(vec3_sub(ours.velocity, body->velocity)));
            changes[1] = greater(changes[1], vec3_length(vec3_sub(ours.spin, body->spin)));
            misses[0] = fmax(misses[0], vec3_length(vec3_sub(ours.velocity, its[id].velocity)));
            misses[1] = fmax(misses[1], vec3_length(vec3_sub(ours.spin, its[id].spin)));
        }
    }
    print_message("velocities differ by %.2g, spins by %.2g\n", misses[0] / changes[0],
                  misses[1] / changes[1]);
    assert_true(sim->threads[0].contacts_found > 0);
    assert_true(misses[0] < share * changes[0] && misses[1] < share * changes[1]);
    free(its);
    finish(sim);
}

// One step from rest shows each clump's force and torque, through its mass and inertia.
static void a_pressed_bed_has_the_same_forces(void **state) {
    (void)state;
    scene *s =
        scene_from("dt: 2e-5\ngravity: [0, 0, -300]\nmaterial: {young: 1e7, friction: 0}\n"
                   "bodies: [{shape: plane, normal: [0, 0, 1]}]\n"
                   "generate: {layout: packing, shape: clump, spheres: 5, grains: 100, depth: 4}");
    simulation *sim = start_with(s, (recipe[]){recipe_default(SHAPE_CLUMP, 1)}, false);
    advance(sim, 1200);
    assert_true(simulation_summary(sim).contacts > 100);
    simulation_export(sim, s);
    simulation_destroy(sim);
    for (int id = 0; id < s->body_count; id++) {
        s->bodies[id].velocity = s->bodies[id].spin = (vec3){0, 0, 0};
    }
    s->gravity = (vec3){0, 0, 0}; // which LAMMPS leaves out of its first half step
    s->dt = 1e-12;
    expect_same_motion(s, 1, 1e-12);
}

// Unlike clumps collide across a periodic boundary, and bounce on a plane and on a fixed clump.
static scene *collisions(double friction) {
    return scene_of(formatted(
        "dt: 1e-6\ngravity: [0, 0, -9.81]\nperiodic: {x: [0, 0.1]}\n"
        "material: {density: 2500, young: 1e8, poisson: 0.2, friction: %g, restitution: 0.6}\n"
        "bodies:\n"
        "- {shape: clump, scale: 0.001, spheres: [[0, 0, 0, 5], [6, 0, 0, 4], [2, 5, 1, 3]], "
        "position: [0.09, 0, 0.012], velocity: [0.4, 0, 0], spin: [5, 10, -8], "
        "orientation: [1, 0.2, 0.3, 0.1]}\n"
        "- {shape: clump, scale: 0.001, spheres: [[0, 0, 0, 4], [4, 0, 1, 4]], "
        "position: [0.009, 0.002, 0.011], spin: [0, 0, 12]}\n"
        "- {shape: plane, normal: [0, 0, 1]}\n"
        "- {shape: clump, scale: 0.001, spheres: [[0, 0, 0, 4], [0, 12, 1, 3]], "
        "position: [0.05, 0, 0.007], spin: [0, 20, 0]}\n"
        "- {shape: clump, scale: 0.001, spheres: [[0, 0, 0, 4], [0, 4, 0, 4]], "
        "position: [0.053, -0.001, -0.002], fixed: true}\n",
        friction));
}

static void collisions_end_alike(void **state) {
    (void)state;
    if (!is_brief()) {
        expect_same_motion(collisions(0), 40000, 0.002);
    }
    expect_same_motion(collisions(0.4), 40000, 0.01);
}

static void what_a_deck_cannot_hold_is_named(void **state) {
    (void)state;
    scene *s = scene_from("bodies: [{shape: clump, spheres: [[0, 0, 0, 1]]}]\n"
                          "remove: [{inside: {box: [[5, 5, 5], [6, 6, 6]]}}]");
    static const struct {
        const dialect *language;
        const char *objection;
    } cases[] = {{&lammps_dialect, "a moving clump of one sphere; `remove` among clumps"},
                 {&liggghts_dialect, "grains of the shape clump"}};
    for (int k = 0; k < COUNT_OF(cases); k++) {
        deck d = deck_of(s, cases[k].language, deck_faithful_settings(), 1);
        char *objection = allocated(deck_objection(&d));
        assert_contains(objection, cases[k].objection);
        free(objection);
        deck_free(&d);
    }
    scene_free(s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_pressed_bed_has_the_same_forces),
        cmocka_unit_test(collisions_end_alike),
        cmocka_unit_test(what_a_deck_cannot_hold_is_named),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
