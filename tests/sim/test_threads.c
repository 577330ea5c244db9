// Every shape with every variant and option on three threads, against one thread. This is also what
// ThreadSanitizer runs, so each run is short but rebuilds its pair list.
#include "tests/sim/runs.h"

#include "drivers/measure.h"

enum { THREADS = 3, STEPS = 8, GRAINS = 48 };

#define FLOOR "shape: plane, normal: [0, 0, 1]"
#define MESH_FLOOR                                                                                 \
    "shape: mesh, fixed: true, vertices: [[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]], "       \
    "triangles: [[0, 1, 2], [0, 2, 3]]"

// A shallow bed that has just landed. It glides on its floor, fast enough to use up any skin.
static scene *gliding_bed(const char *layout, const char *grains, const char *floor) {
    scene *s = scene_of(formatted("gravity: %s\nmaterial: {young: 1e6, restitution: 0.5}\n"
                                  "bodies: [{%s}]\ngenerate: {%s, grains: %d, %s}",
                                  strstr(grains, "polygon") ? "[0, -100]" : "[0, 0, -100]", floor,
                                  layout, GRAINS, grains));
    recipe r = recipe_default(s->kind, 1);
    simulation *sim = start_with(s, &r, true);
    while (contact_count(sim) < GRAINS / 2) {
        assert_true(sim->step < 20000);
        advance(sim, 20);
    }
    simulation_export(sim, s);
    simulation_destroy(sim);
    for (int id = 0; id < s->body_count; id++) {
        s->bodies[id].velocity.x += 0.2 * shape_of(s, 1)->radius / s->dt;
    }
    return s;
}

// Fills in each body's change of velocity.
static void run(const scene *s, recipe r, int threads, option setting, vec3 *changes) {
    r.threads = threads;
    r.options = &(option_list){&setting, setting.name != NULL};
    simulation *sim = start_with(s, &r, false);
    advance(sim, STEPS);
    assert_true(sim->rebuilds > 1);
    for (int id = 1; id <= GRAINS; id++) {
        changes[id - 1] = vec3_sub(motion_of(sim, id).velocity, s->bodies[id].velocity);
    }
    simulation_destroy(sim);
}

static void expect_on_threads(const scene *s, recipe r, option setting, const vec3 *wanted) {
    vec3 found[GRAINS];
    run(s, r, THREADS, setting, found);
    double largest = 0;
    double miss = 0;
    for (int i = 0; i < GRAINS; i++) {
        largest = greater(largest, vec3_length(wanted[i]));
        miss += vec3_length(vec3_sub(found[i], wanted[i]));
    }
    if (!(miss < 1e-6 * largest)) {
        print_error("%s, %s, %s, %s, %s=%s: off by %g of %g\n", r.broadphase->info.name,
                    r.overlap->info.name, r.summation->info.name, r.integrator->info.name,
                    setting.name ? setting.name : "", setting.name ? setting.value : "", miss,
                    largest);
        _fail(__FILE__, __LINE__);
    }
}

static void expect_of_other_choices(const scene *s, recipe r, const parameter *parameters,
                                    const vec3 *wanted) {
    for (const parameter *p = parameters; p && p->name; p++) {
        for (const char *const *choice = p->choices; choice && *choice; choice++) {
            if (strcmp(*choice, p->fallback) != 0) {
                expect_on_threads(s, r, (option){p->name, *choice}, wanted);
            }
        }
    }
}

// As the drivers do it: each stage on recorded frames, and whole steps.
static void expect_verified_measurements(const scene *s) {
    recipe r = recipe_default(s->kind, THREADS);
    r.options = &(option_list){0};
    const frame_plan plan = {.count = 2};
    for (family f = 0; f <= FAMILIES; f++) {
        subject *m = f == FAMILIES ? whole_step_create(s, &r, plan, &error)
                                   : replay_create(f, s, &r, plan, &error);
        verdict v = {.stride = 1};
        assert_ran(m && m->verify(m, &v, &error) && m->time(m, &(pass){0}, &error));
        assert_string_equal(v.wrong.message, "");
        if (m) {
            m->destroy(m);
        }
    }
}

// Overlap variants and integrators may differ in their models, so each answers to its own run.
static void expect_of_every_variant(scene *s) {
    const recipe usual = recipe_default(s->kind, 1);
    vec3 usual_changes[GRAINS];
    vec3 own_changes[GRAINS];
    run(s, usual, 1, (option){0}, usual_changes);
    expect_of_other_choices(s, usual, step_parameters, usual_changes);
    for (const catalogue_entry *entry = catalogue; entry->family; entry++) {
        for (family f = 0; f < FAMILIES; f++) {
            if (variant_find(f, entry->info->name, s->kind, &error) != entry->info) {
                continue;
            }
            recipe r = usual;
            r.variants[f] = entry->info;
            const vec3 *wanted = usual_changes;
            if (f == OVERLAP || f == INTEGRATOR) {
                run(s, r, 1, (option){0}, own_changes);
                wanted = own_changes;
            }
            expect_on_threads(s, r, (option){0}, wanted);
            expect_of_other_choices(s, r, entry->info->parameters, wanted);
        }
    }
    expect_verified_measurements(s);
    scene_free(s);
}

static void beds_of_every_shape(void **state) {
    (void)state;
    static const char *const grains[] = {"shape: polyhedron, corners: 6",
                                         "shape: sphere",
                                         "shape: ellipsoid",
                                         "shape: polyellipsoid",
                                         "shape: mesh, triangles: 12",
                                         "shape: clump"};
    const char *packing = "layout: packing, depth: 3";
    for (int i = 0; i < COUNT_OF(grains); i++) {
        expect_of_every_variant(gliding_bed(packing, grains[i], FLOOR));
    }
    expect_of_every_variant(gliding_bed(packing, "shape: polygon", "shape: plane, normal: [0, 1]"));
}

static void spheres_on_a_mesh(void **state) {
    (void)state;
    expect_of_every_variant(gliding_bed("layout: heap", "shape: sphere", MESH_FLOOR));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(beds_of_every_shape),
        cmocka_unit_test(spheres_on_a_mesh),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
