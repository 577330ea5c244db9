// What the ranks have to say together.

#include "sim/domain/private.h"
#include "support/hash.h"

#include <stdlib.h>

// Of the two ranks that have a pair, the one with the lower id counts it.
static void count_pairs(const simulation *sim, summary *total) {
    const body_store *store = &sim->bodies;
    const pair_table *table = simulation_table(sim);
    for (int i = 0; i < table->list.count; i++) {
        body_pair pair = table->list.pairs[i];
        bool counts = store->set.ghosts == 0 || store->ids[pair.a] < store->ids[pair.b];
        total->pairs += counts && bare_boxes_meet(sim, pair);
        if (table->now.touched[i] == simulation_stamp(sim->step)) {
            int contacts = contacts_of_pair(pair_table_rows(table, i));
            total->contacts += counts ? contacts : 0;
            total->coordination += pair.b < store->set.moving ? 2 * contacts : contacts;
        }
    }
}

summary domain_summary(const domain *d) {
    summary own = {0};
    for (int i = 0; i < own_count(d); i++) {
        const body_store *store = &d->interior.sim->bodies;
        body_state state = {store->set.poses[i], store->set.motions[i]};
        own.state_hash +=
            hash_bytes(hash_word(HASH_START, (uint64_t)store->ids[i]), &state, sizeof state);
        summary_add_motion(store, i, &own);
    }
    if (d->interior.sim) {
        count_pairs(d->interior.sim, &own);
    }
    if (d->border.sim) {
        count_pairs(d->border.sim, &own);
    }
    uint64_t counts[] = {(uint64_t)own.pairs, (uint64_t)own.contacts, own.state_hash};
    vec3 sums[] = {
        {own.coordination, own.kinetic_energy, own_count(d)}, own.momentum, own.angular_momentum};
    MPI_Allreduce(MPI_IN_PLACE, counts, 3, MPI_UINT64_T, MPI_SUM, d->network.comm);
    MPI_Allreduce(MPI_IN_PLACE, (void *)sums, 9, MPI_DOUBLE, MPI_SUM, d->network.comm);
    return (summary){(long)counts[0], (long)counts[1], sums[0].x / sums[0].z, sums[0].y, sums[1],
                     sums[2],         counts[2]};
}

energy_terms domain_energy(const domain *d) {
    energy_terms own = {.work = d->retired_work};
    if (d->interior.sim) {
        simulation_add_energy(d->interior.sim, &own);
    }
    if (d->border.sim) {
        simulation_add_energy(d->border.sim, &own);
    }
    MPI_Allreduce(MPI_IN_PLACE, &own, sizeof own / sizeof(double), MPI_DOUBLE, MPI_SUM,
                  d->network.comm);
    return own;
}

void *domain_gather(domain *d, const void *items, int count, size_t size, int *gathered) {
    int *root = allocate((size_t)count, sizeof *root);
    void *all = deliver_to_ranks(&d->network, items, root, count, size, gathered, NULL);
    free(root);
    return all;
}

body_store domain_gather_bodies(domain *d) {
    migration_buffer own = {.bodies = allocate((size_t)own_count(d), sizeof(migrating_body))};
    for (; own.count < own_count(d); own.count++) {
        part_load_body(&d->interior, own.count, &own, own.count);
    }
    migration_buffer all = {0};
    all.bodies = domain_gather(d, own.bodies, own.count, sizeof(migrating_body), &all.count);
    free(own.bodies);

    scene whole = d->source->whole;
    whole.body_count = d->network.rank == 0 ? whole.body_count : 0;
    whole.bodies = source_bodies(d->source, whole.body_count);
    body_store store;
    body_store_create(&store, &whole, 0, 1);
    body_store_place_fixed(&store, (double)d->step * whole.dt);
    int32_t *indices = body_store_places(&store);
    for (int i = 0; i < all.count; i++) {
        const migrating_body *t = buffer_body(&all, i);
        store.set.poses[indices[t->id]] = t->state.pose;
        store.set.motions[indices[t->id]] = t->state.motion;
    }
    free(indices);
    free(whole.bodies);
    free(all.bodies);
    return store;
}
