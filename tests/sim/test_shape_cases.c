// Neighbours, history and stops for polygons, ellipsoids and meshes, with every exact overlap
// variant. Each body is 1 across, and meets its like along an axis at the depth of a sphere.
#include "tests/sim/runs.h"

#define ROUNDED_CUBE                                                                               \
    "shape: mesh, margin: 0.3, scale: 0.2, vertices: [[-1,-1,-1], [1,-1,-1], [-1,1,-1], "          \
    "[1,1,-1], [-1,-1,1], [1,-1,1], [-1,1,1], [1,1,1]], triangles: [[0,2,1], [1,2,3], [4,5,6], "   \
    "[5,7,6], [0,1,4], [1,5,4], [2,6,3], [3,6,7], [0,4,2], [2,4,6], [1,3,5], [3,7,5]]"

typedef struct {
    shape_kind kind;
    const char *text;
    const char *z; // what ends a vector in the x-y plane
    int lattice_contacts;
} body_kind;

static const body_kind kinds[] = {
    {SHAPE_POLYGON, "shape: polygon, vertices: [[-0.5,-0.5], [0.5,-0.5], [0.5,0.5], [-0.5,0.5]]",
     "", 342},
    {SHAPE_ELLIPSOID, "shape: ellipsoid, semi_axes: [0.5, 0.5, 0.5]", ", 0", 2700},
    {SHAPE_POLYELLIPSOID, "shape: polyellipsoid, semi_axes: [0.5, 0.5, 0.5, 0.5, 0.5, 0.5]", ", 0",
     2700},
    {SHAPE_CLUMP, "shape: clump, spheres: [[0, 0, 0, 0.5], [0.01, 0, 0, 0.05]]", ", 0", 2700},
    {SHAPE_MESH, ROUNDED_CUBE, ", 0", 2700},
};

static const body_kind *body;
static const overlap_variant *variant;

static void with_every_variant(void (*check)(void)) {
    for (body = kinds; body < kinds + COUNT_OF(kinds); body++) {
        for (const catalogue_entry *entry = catalogue; entry->family; entry++) {
            if (variant_find(OVERLAP, entry->info->name, body->kind, &error) == entry->info &&
                !entry->info->approximate) {
                variant = (const overlap_variant *)entry->info;
                check();
            }
        }
    }
}

static simulation *start(const scene *s, int threads) {
    recipe r = recipe_default(s->kind, threads);
    r.overlap = variant;
    r.steady_skin = true; // so that a case can count on its rebuilds
    return start_with(s, &r, true);
}

// Two bodies on the x axis, of which the second moves along it.
static scene *two_bodies(const char *head, double first, double second, double speed) {
    return scene_of(formatted("%s\nbodies: [{%s, position: [%.17g, 0%s]}, "
                              "{%s, position: [%.17g, 0%s], velocity: [%g, 0%s]}]",
                              head, body->text, first, body->z, body->text, second, body->z, speed,
                              body->z));
}

// A pair of meshes has several contacts.
static int touching_pairs(const simulation *sim) {
    int count = 0;
    for (int p = 0; p < sim->table.list.count; p++) {
        count += sim->table.now.touched[p] == simulation_stamp(sim->step);
    }
    return count;
}

static void check_lattice(void) {
    bool flat = body->kind == SHAPE_POLYGON;
    char *text = NULL;
    size_t size = 0;
    FILE *out = allocated(open_memstream(&text, &size));
    fprintf(out, "bodies:\n- &body {%s}\n", body->text);
    for (int i = 1; i < (flat ? 100 : 1000); i++) {
        fprintf(out, "- {<<: *body, position: [%de-2, %de-2", 99 * (i % 10), 99 * (i / 10 % 10));
        fprintf(out, flat ? "]}\n" : ", %de-2]}\n", 99 * (i / 100));
    }
    fclose(out);
    scene *s = scene_of(text);
    static const int threads[] = {7, 2, 1};
    for (int i = 0; i < full_or_brief(COUNT_OF(threads), 1); i++) {
        simulation *sim = start(s, threads[i]);
        assert_int_equal(touching_pairs(sim), body->lattice_contacts);
        simulation_destroy(sim);
    }
    scene_free(s);
}

static void check_periodic_images(void) {
    static const struct {
        const char *period;
        double first, second, depth;
        int pairs;
    } cases[] = {{"periodic: {x: [0, 10]}", -1.3, 8, 0.3, 1},
                 {"periodic: {x: [0, 10]}", 0.4, 9.6, 0.2, 1},
                 {"periodic: {x: [0, 2.5]}", 0.8, 1.6, 0.2, 1},
                 {"periodic: {x: [0, 1.5]}", 0, 0.75, 0.25, 2}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        simulation *sim = start(two_bodies(cases[i].period, cases[i].first, cases[i].second, 0), 1);
        assert_int_equal(touching_pairs(sim), cases[i].pairs);
        for (int k = 0; k < contact_count(sim); k++) {
            assert_within(sim->threads->kept.amount[k], cases[i].depth, 1e-12);
        }
        finish(sim);
    }
}

static void expect_rebound(scene *s) {
    simulation *sim = start(s, 1);
    while (sim->threads->contacts_found == 0 || contact_count(sim) > 0) {
        assert_true(sim->step < 100000);
        advance(sim, 10);
    }
    assert_share(motion_of(sim, 1).velocity.x - motion_of(sim, 0).velocity.x, 0.5 * 0.1, 0.01);
    finish(sim);
}

static void check_restitution(void) {
    char *others[] = {
        formatted("%s, position: [-0.5, 0%s]", body->text, body->z),
        formatted("%s, position: [-0.5, 0%s], material: {density: 2.5e6}", body->text, body->z),
        formatted("shape: plane, normal: [1, 0%s]", body->z)};
    for (int i = 0; i < COUNT_OF(others); i++) {
        expect_rebound(scene_of(formatted("material: {restitution: 0.5}\nbodies: [{%s}, "
                                          "{%s, position: [0.50002, 0%s], velocity: [-0.1, 0%s]}]",
                                          others[i], body->text, body->z, body->z)));
        free(others[i]);
    }
}

// Two bodies on a floor, of which the upper spins a little, so that both contacts are sheared.
static simulation *riding_stack(double speed) {
    const char *z = body->z;
    return start(
        scene_of(formatted("gravity: [0, -9.81%s]\ndt: 2e-4\nperiodic: {x: [0, 4]}\nbodies:\n"
                           "- {shape: plane, normal: [0, 1%s], velocity: [%g, 0%s]}\n"
                           "- {%s, position: [3.3, 0.495%s], velocity: [%g, 0%s]}\n"
                           "- {%s, position: [3.3, 1.485%s], velocity: [%g, 0%s], spin: %s}",
                           z, z, speed, z, body->text, z, speed, z, body->text, z, speed, z,
                           z[0] ? "[0, 0, 0.02]" : "0.02")),
        1);
}

// Riding round a periodic box must feel the same as standing still. It would not if a spring were
// lost at a rebuild, a wrap or a renumbering.
static void check_history(void) {
    simulation *still = riding_stack(0);
    simulation *riding = riding_stack(200);
    double shear = 0;
    int renumberings = 0;
    for (int step = 0; step < 150; step++) {
        advance(still, 1);
        advance(riding, 1);
        renumberings += simulation_rebuilt(riding) && riding->table.list.renumbered;
        shear = greater(shear, fabs(force_on(still, 2).x));
        assert_within(force_on(riding, 2).x, force_on(still, 2).x, 1e-4 * shear);
    }
    assert_true(shear > 1 && renumberings >= 2 && still->rebuilds <= 2);
    finish(still);
    finish(riding);
}

static void expect_stop(simulation *sim, const char *step, const char *cause) {
    assert_false(simulation_advance(sim, 100, &error));
    assert_contains(error.message, step);
    assert_contains(error.message, "body 1");
    assert_contains(error.message, cause);
    finish(sim);
}

static void check_stops(void) {
    expect_stop(start(two_bodies("dt: 0.5", 0, 1.01, -0.2), 1), "step 1:", "too long");
    expect_stop(start(two_bodies("dt: 1e-3", 0, 1.01, 5000), 1), "step 1:", "too long");
    for (int spinning = 0; spinning < 2; spinning++) {
        simulation *sim = start(two_bodies("dt: 1e-5", 0, 0.99, 0), 1);
        advance(sim, 6);
        load *on_body = &sim->bodies.loads[place_of(sim, 1)];
        *(spinning ? &on_body->torque.z : &on_body->force.y) = NAN;
        expect_stop(sim, "step 7:", "not a finite number");
    }
}

#define CASE(name, check)                                                                          \
    static void name(void **state) {                                                               \
        (void)state;                                                                               \
        with_every_variant(check);                                                                 \
    }

CASE(lattices_have_their_contacts, check_lattice)
CASE(periodic_images_count_once_each, check_periodic_images)
CASE(bodies_rebound_with_the_restitution, check_restitution)
CASE(friction_survives_every_change_of_the_list, check_history)
CASE(a_broken_run_stops_and_says_why, check_stops)

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lattices_have_their_contacts),
        cmocka_unit_test(periodic_images_count_once_each),
        cmocka_unit_test(bodies_rebound_with_the_restitution),
        cmocka_unit_test(friction_survives_every_change_of_the_list),
        cmocka_unit_test(a_broken_run_stops_and_says_why),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
