// Short ways for tests to run spheres.
#pragma once

#include "tests/scene/scenes.h"

#include "sim/summary.h"

static const char *const sphere_overlaps[] = {"plain", "split", "fused"};

static inline void assert_ran(bool ran) {
    assert_string_equal(ran ? "" : error.message, "");
}

static inline simulation *start_with(const scene *s, const recipe *r, bool keep_contacts) {
    simulation *sim = simulation_create(s, r);
    sim->keep_contacts = keep_contacts;
    assert_ran(simulation_start(sim, &error));
    return sim;
}

static inline simulation *start(const scene *s, const char *overlap, int threads) {
    recipe r = recipe_default(SHAPE_SPHERE, threads);
    r.variants[OVERLAP] = variant_find(OVERLAP, overlap, SHAPE_SPHERE, &error);
    return start_with(s, &r, true);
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

static inline double depth_sum(const simulation *sim) {
    double sum = 0;
    for (int t = 0; t < sim->recipe.threads; t++) {
        for (int i = 0; i < sim->threads[t].kept.count; i++) {
            sum += sim->threads[t].kept.amount[i];
        }
    }
    return sum;
}

// From a text that it frees.
static inline scene *scene_of(char *text) {
    scene *s = scene_from(text);
    free(text);
    return s;
}

#define assert_share(value, wanted, share) assert_within(value, wanted, (share)*fabs(wanted))
