#include "sim/simulation_view.h"

const scene *simulation_scene(const simulation *sim) {
    return sim->scene;
}

long simulation_step(const simulation *sim) {
    return sim->step;
}

const body_store *simulation_bodies(const simulation *sim) {
    return &sim->bodies;
}

const box_set *simulation_boxes(const simulation *sim) {
    return &sim->boxes;
}

const pair_list *simulation_pairs(const simulation *sim) {
    return &sim->table.list;
}

int simulation_earlier_pair_count(const simulation *sim) {
    return sim->table.before.count;
}

double simulation_gap(const simulation *sim) {
    return sim->law.gap;
}

const force_job *simulation_force_job(const simulation *sim) {
    return &sim->threads[0].force;
}

void simulation_keep_contacts(simulation *sim) {
    sim->keep_contacts = true;
}

void simulation_keep_pair_loads(simulation *sim) {
    sim->keep_pair_loads = true;
}

box_pair_list *simulation_found_pairs(const simulation *sim, int *lists) {
    *lists = sim->workers;
    box_pair_list *found = allocate((size_t)*lists, sizeof *found);
    for (int t = 0; t < *lists; t++) {
        found[t] = sim->table.inboxes[t].found;
    }
    return found;
}

contact_stream *simulation_found_contacts(const simulation *sim, int *streams) {
    *streams = sim->recipe.threads;
    contact_stream *found = allocate((size_t)*streams, sizeof *found);
    for (int t = 0; t < *streams; t++) {
        found[t] = sim->threads[t].kept;
    }
    return found;
}

step_tally simulation_take_tally(simulation *sim) {
    // Every thread sees the whole pair list, and the first takes part in every stage.
    step_tally tally = {.pairs = (double)sim->threads[0].pairs_listed,
                        .rebuilds = (double)sim->rebuilds,
                        .skin = sim->boxes.skin};
    stage_clocks_mean(sim->clocks, sim->recipe.threads, tally.seconds);
    for (const simulation_thread *t = sim->threads; t < sim->threads + sim->recipe.threads; t++) {
        tally.contacts += (double)t->contacts_found;
        for (family f = 0; f < FAMILIES; f++) {
            for (int k = 0; k < MOST_COUNTS; k++) {
                tally.counts[f][k] += t->counts[f][k];
            }
        }
    }
    simulation_reset_tallies(sim);
    return tally;
}
