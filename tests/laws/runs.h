// Short ways for tests to run a scene under a law, with its energy balance.
#pragma once

#include "tests/sim/runs.h"
#include "tests/support/effort.h"

#define SCENES SOURCE_DIR "/tests/laws/scenes/"

typedef struct {
    simulation *sim;
    energy_ledger energy;
} balanced_run;

// `law` may be NULL, and so may the name of the option.
static inline scene *scene_under(const char *name, const char *law, option setting) {
    option_list options = {&setting, setting.name != NULL};
    scene *s = scene_read(&(scene_request){.name = name, .options = &options, .law = law}, &error);
    assert_string_equal(s ? "" : error.message, "");
    return s;
}

static inline void note_energy(balanced_run *run) {
    energy_terms terms = {0};
    simulation_add_energy(run->sim, &terms);
    energy_note(&run->energy, terms);
}

// With the default variants, but for the one that is named, if any.
static inline balanced_run begin_with(const scene *s, family f, const char *name) {
    recipe r = recipe_default(s->kind, 1);
    r.variants[f] = name ? variant_find(f, name, s->kind, &error) : r.variants[f];
    balanced_run run = {simulation_create(s, &r)};
    run.sim->keeps_energy = true;
    assert_ran(simulation_start(run.sim, &error));
    note_energy(&run);
    return run;
}

static inline balanced_run begin(const scene *s) {
    return begin_with(s, OVERLAP, NULL);
}

static inline void go_on(balanced_run *run, long steps) {
    advance(run->sim, steps);
    note_energy(run);
}

static inline double total_energy(energy_balance e) {
    return e.kinetic + e.potential + e.elastic + e.dissipated;
}

static inline vec3 position_of(const balanced_run *run, int id) {
    return run->sim->bodies.set.poses[place_of(run->sim, id)].position;
}
