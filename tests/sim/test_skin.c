// The skin that adapts: it follows the speeds, misses no contact, and repeats on any threads.
#include "tests/sim/runs.h"

// Spheres in a closed drum of triangles that turns, so that all the pair list's memories are used.
static scene *mixer(double spin) {
    return scene_of(formatted(
        "dt: 1e-4\ngravity: [0, 0, -9.81]\nmaterial: {young: 2e6}\nbodies:\n"
        "- {shape: mesh, fixed: true, orientation: [1, 1, 0, 0], spin: [0, %g, 0], revolve: "
        "{profile: [[0, -0.01], [0.03, -0.01], [0.03, 0.01], [0, 0.01]], facets: 24}}\n"
        "- {shape: sphere, radius: 0.002, fill: {cylinder: {ends: [[0, -0.01, 0], [0, 0.01, 0]], "
        "radius: 0.029}, count: 300}}\n",
        spin));
}

static simulation *start_default(const scene *s, int threads, bool steady) {
    recipe r = recipe_default(s->kind, threads);
    r.steady_skin = steady;
    return start_with(s, &r, true);
}

static int touching_spheres(const simulation *sim) {
    const body_set *bodies = &sim->bodies.set;
    int count = 0;
    for (const pose *a = bodies->poses; a < bodies->poses + bodies->moving; a++) {
        for (const pose *b = bodies->poses; b < a; b++) {
            count += vec3_length(vec3_sub(a->position, b->position)) < a->radius + b->radius;
        }
    }
    return count;
}

static int listed_sphere_contacts(const simulation *sim) {
    const contact_stream *kept = &sim->threads->kept;
    int count = 0;
    for (int i = 0; i < kept->count; i++) {
        count += sim->table.list.pairs[kept->pair[i]].b < sim->bodies.set.moving;
    }
    return count;
}

// Whether a sphere touches the wall, from the drum's own geometry.
static int spheres_on_wall(const simulation *sim) {
    const pose *drum = &sim->bodies.set.poses[sim->bodies.set.moving];
    double angle = sim->scene->bodies[0].spin.y * simulation_time(sim);
    int count = 0;
    for (const pose *p = sim->bodies.set.poses; p < drum; p++) {
        double facet = 2 * M_PI / 24;
        double round = atan2(p->position.z, p->position.x) + angle;
        double out = hypot(p->position.x, p->position.z) * cos(remainder(round - facet / 2, facet));
        count += out + p->radius > 0.03 * cos(facet / 2) || fabs(p->position.y) + p->radius > 0.01;
    }
    return count;
}

static int listed_on_wall(const simulation *sim) {
    int count = 0;
    const pair_table *table = simulation_table(sim);
    for (int p = 0; p < table->list.count; p++) {
        count += table->list.pairs[p].b >= sim->bodies.set.moving &&
                 table->now.touched[p] == simulation_stamp(sim->step);
    }
    return count;
}

static void no_contact_is_missed(void **state) {
    (void)state;
    simulation *sim = start_default(mixer(15), 1, false);
    int most_on_wall = 0;
    for (int step = 0; step < full_or_brief(3000, 1000); step++) {
        advance(sim, 1);
        assert_int_equal(listed_sphere_contacts(sim), touching_spheres(sim));
        int on_wall = spheres_on_wall(sim);
        assert_int_equal(listed_on_wall(sim), on_wall);
        most_on_wall = on_wall > most_on_wall ? on_wall : most_on_wall;
    }
    assert_true(most_on_wall > 30);
    finish(sim);
}

static void it_spares_rebuilds_and_repeats(void **state) {
    (void)state;
    scene *s = mixer(15);
    enum { RUNS = 3 };
    simulation *runs[RUNS] = {start_default(s, 1, false), start_default(s, 3, false),
                              start_default(s, 1, true)};
    for (int k = 0; k < RUNS; k++) {
        while (runs[k]->step < 1200) {
            advance(runs[k], k == 0 ? 1200 : 50);
        }
    }
    assert_int_equal(simulation_summary(runs[0]).state_hash,
                     simulation_summary(runs[1]).state_hash);
    assert_int_equal(runs[0]->rebuilds, runs[1]->rebuilds);
    assert_true(3 * runs[0]->rebuilds < runs[2]->rebuilds);
    for (int k = 0; k < RUNS; k++) {
        simulation_destroy(runs[k]);
    }
    scene_free(s);
}

// A fast sphere is stopped dead, and no body is left to use up the thick skin that it needed.
static void it_thins_when_the_bodies_rest(void **state) {
    (void)state;
    simulation *sim =
        start_default(scene_of(formatted(
                          "dt: 2e-5\ngravity: [0, 0, -9.81]\nmaterial: {restitution: 0.02}\n"
                          "bodies:\n- {shape: plane, normal: [0, 0, 1]}\n- {shape: sphere, radius: "
                          "0.01, position: [0, 0, 0.05], velocity: [0, 0, -5]}")),
                      1, false);
    double first = sim->boxes.skin;
    advance(sim, 60000);
    assert_true(first > 0.003 && sim->boxes.skin <= 0.0015);
    finish(sim);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(no_contact_is_missed),
                                       cmocka_unit_test(it_spares_rebuilds_and_repeats),
                                       cmocka_unit_test(it_thins_when_the_bodies_rest)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
