// Short ways for tests to run a scene.
#pragma once

#include "tests/scene/scenes.h"

#include "sim/summary.h"

static inline void assert_ran(bool ran) {
    assert_string_equal(ran ? "" : error.message, "");
}

static inline simulation *start_with(const scene *s, const recipe *r, bool keep_contacts) {
    simulation *sim = simulation_create(s, r);
    sim->keep_contacts = keep_contacts;
    assert_ran(simulation_start(sim, &error));
    return sim;
}

static inline void advance(simulation *sim, long steps) {
    assert_ran(simulation_advance(sim, steps, &error));
}

// Frees the scene too.
static inline void finish(simulation *sim) {
    scene *s = (scene *)sim->scene;
    simulation_destroy(sim);
    scene_free(s);
}

static inline int place_of(const simulation *sim, int id) {
    int place = 0;
    while (sim->bodies.ids[place] != id) {
        place++;
    }
    return place;
}

static inline motion motion_of(const simulation *sim, int id) {
    return sim->bodies.set.motions[place_of(sim, id)];
}

static inline vec3 force_on(const simulation *sim, int id) {
    return sim->bodies.loads[place_of(sim, id)].force;
}

static inline int contact_count(const simulation *sim) {
    int count = 0;
    for (int t = 0; t < sim->recipe.threads; t++) {
        count += sim->threads[t].kept.count;
    }
    return count;
}

// From a text that it frees.
static inline scene *scene_of(char *text) {
    scene *s = scene_from(text);
    free(text);
    return s;
}

#define assert_share(value, wanted, share) assert_within(value, wanted, (share)*fabs(wanted))
