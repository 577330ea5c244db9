#include "sim/summary.h"

#include "sim/pairs/planes.h"
#include "support/hash.h"

#include <stdlib.h>

bool bare_boxes_meet(const simulation *sim, body_pair pair) {
    const body_set *bodies = &sim->bodies.set;
    box a = body_bounds(&bodies->poses[pair.a], bodies->shapes[pair.a]);
    if (pair.b >= sim->bodies.finite) {
        return box_reaches_plane(&a, plane_of(&bodies->poses[pair.b]), 0);
    }
    box b = body_bounds(&bodies->poses[pair.b], bodies->shapes[pair.b]);
    for (int k = 0; k < 3; k++) {
        b.low[k] += vec3_component(sim->table.list.shifts[pair.image].by, k);
        b.high[k] += vec3_component(sim->table.list.shifts[pair.image].by, k);
    }
    return boxes_overlap(&a, &b);
}

static void count_pairs(const simulation *sim, summary *total) {
    const body_set *bodies = &sim->bodies.set;
    const pair_generation *listed = &simulation_table(sim)->now;
    long ends = 0;
    for (int i = 0; i < sim->table.list.count; i++) {
        body_pair pair = sim->table.list.pairs[i];
        total->pairs += bare_boxes_meet(sim, pair);
        if (listed->touched[i] == simulation_stamp(sim->step)) {
            long contacts = contacts_of_pair(pair_table_rows(&sim->table, i));
            total->contacts += contacts;
            ends += pair.b < bodies->moving ? 2 * contacts : contacts;
        }
    }
    total->coordination = (double)ends / bodies->moving;
}

void summary_add_motion(const body_store *store, int i, summary *total) {
    const pose *p = &store->set.poses[i];
    const motion *m = &store->set.motions[i];
    vec3 momentum = vec3_scale(1 / m->inverse_mass, m->velocity);
    vec3 own = body_angular_momentum(p, m, &store->inertias[i]);
    total->kinetic_energy += (vec3_dot(momentum, m->velocity) + vec3_dot(own, m->spin)) / 2;
    total->momentum = vec3_add(total->momentum, momentum);
    total->angular_momentum =
        vec3_add(total->angular_momentum, vec3_add(own, vec3_cross(p->position, momentum)));
}

summary summary_of_bodies(const body_store *store) {
    const body_set *bodies = &store->set;
    summary total = {.state_hash = HASH_START};
    int32_t *places = body_store_places(store);
    for (int id = 0; id < bodies->count; id++) {
        int i = places[id];
        total.state_hash = hash_bytes(total.state_hash, &bodies->poses[i], sizeof(pose));
        total.state_hash = hash_bytes(total.state_hash, &bodies->motions[i], sizeof(motion));
        if (i < bodies->moving) {
            summary_add_motion(store, i, &total);
        }
    }
    free(places);
    return total;
}

summary simulation_summary(const simulation *sim) {
    summary total = summary_of_bodies(&sim->bodies);
    count_pairs(sim, &total);
    return total;
}
