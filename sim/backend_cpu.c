// A run of this back end is a `simulation`.

#include "sim/backend.h"

#include "sim/low_memory.h"

static void *create(const backend *self, const scene *s, run_settings settings, failure *error) {
    (void)error;
    simulation *sim = simulation_create(s, &((const cpu_backend *)self)->recipe);
    sim->keep_contacts = settings.keeps_contacts;
    sim->keeps_energy = settings.keeps_energy;
    sim->clocks = settings.clocks;
    if (!settings.keeps_contacts) {
        save_memory_if_large(sim);
    }
    return sim;
}

static bool start(void *sim, failure *error) {
    return simulation_start(sim, error);
}

static bool advance(void *sim, long steps, failure *error) {
    return simulation_advance(sim, steps, error);
}

static bool advance_in_team(void *sim, long steps, const worker *self, failure *error) {
    return simulation_advance_in_team(sim, steps, self, error);
}

static bool rebuilt(void *sim) {
    return simulation_rebuilt(sim);
}

static bool fetch_bodies(void *sim, fetched_bodies *bodies, failure *error) {
    (void)error;
    *bodies = (fetched_bodies){simulation_scene(sim), simulation_bodies(sim)};
    return true;
}

static bool summarise(void *sim, summary *total, failure *error) {
    if (!simulation_is_finite(sim, error)) {
        return false;
    }
    *total = simulation_summary(sim);
    return true;
}

static listed_contact *list_contacts(void *sim, int *count, failure *error) {
    (void)error;
    return simulation_list_contacts(sim, count);
}

static energy_terms energy(void *sim) {
    energy_terms terms = {0};
    simulation_add_energy(sim, &terms);
    return terms;
}

static step_tally take_tally(void *sim) {
    return simulation_take_tally(sim);
}

static rare_cycles cycles(void *sim) {
    return simulation_cycles(sim);
}

static void hasten(void *sim, rare_kind kind) {
    simulation_hasten(sim, kind);
}

static bool take_state(void *sim, bool everywhere, run_state *state, failure *error) {
    (void)everywhere;
    if (!simulation_is_finite(sim, error)) {
        return false;
    }
    *state = run_state_of(sim);
    return true;
}

static bool resume(void *sim, const double *memory, failure *error) {
    (void)error;
    run_state_resume(sim, memory);
    return true;
}

static void destroy(void *sim) {
    simulation_destroy(sim);
}

cpu_backend cpu_backend_of(const recipe *r) {
    return (cpu_backend){{.create = create,
                          .start = start,
                          .advance = advance,
                          .rebuilt = rebuilt,
                          .fetch_bodies = fetch_bodies,
                          .summarise = summarise,
                          .list_contacts = list_contacts,
                          .destroy = destroy,
                          .energy = energy,
                          .take_tally = take_tally,
                          .cycles = cycles,
                          .hasten = hasten,
                          .take_state = take_state,
                          .resume = resume,
                          .advance_in_team = advance_in_team},
                         *r};
}
