#include "sim/contact_list.h"

listed_contact lower_id_first(listed_contact c) {
    double sign = c.a < c.b ? 1 : -1;
    listed_contact ordered = c;
    ordered.a = c.a < c.b ? c.a : c.b;
    ordered.b = c.a < c.b ? c.b : c.a;
    // Adding zero turns -0 into 0.
    ordered.normal = vec3_add_scaled((vec3){0}, sign, c.normal);
    ordered.force = vec3_add_scaled((vec3){0}, sign, c.force);
    return ordered;
}

static listed_contact list_contact(const simulation *sim, const contact_stream *stream, int i,
                                   int part, const pair_load *load_on_b) {
    body_pair pair = sim->table.list.pairs[stream->pair[i]];
    contact c = contacts_get(stream, i);
    vec3 point = vec3_add(sim->bodies.set.poses[pair.a].position, c.arm);
    return lower_id_first((listed_contact){.a = sim->bodies.ids[pair.a],
                                           .b = sim->bodies.ids[pair.b],
                                           .pair = stream->pair[i],
                                           .part = part,
                                           .amount = c.amount,
                                           .point = wrapped(sim->scene, point),
                                           .normal = c.normal,
                                           .force = load_on_b->force});
}

listed_contact *simulation_list_contacts(const simulation *sim, int *count) {
    size_t most = 0;
    for (int t = 0; t < sim->recipe.threads; t++) {
        most += (size_t)sim->threads[t].kept.count;
    }
    listed_contact *all = allocate(most, sizeof *all);
    const pair_table *table = simulation_table(sim);
    uint32_t stamp = simulation_stamp(sim->step);
    *count = 0;
    for (int t = 0; t < sim->recipe.threads; t++) {
        const contact_stream *kept = &sim->threads[t].kept;
        for (int i = 0; i < kept->count; i++) {
            int index = kept->pair[i];
            if ((i > 0 && index == kept->pair[i - 1]) || table->now.touched[index] != stamp) {
                continue;
            }
            // Not all that the overlap found need be contacts to the law.
            pair_history own = history_of_pair(&table->pools, pair_table_rows(table, index), stamp);
            for (int k = 0; k < own.count; k++) {
                all[(*count)++] = list_contact(sim, kept, i + (own.parts ? own.parts[k] : 0), k,
                                               own.loads ? &own.loads[k] : &table->loads[index]);
            }
        }
    }
    return all;
}
