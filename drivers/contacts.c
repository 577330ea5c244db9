#include "drivers/record.h"
#include "drivers/simulate.h"
#include "sim/simulation.h"
#include "support/json.h"

#include <stdlib.h>
#include <string.h>

static listed_contact list_contact(const simulation *sim, const contact_stream *stream, int i,
                                   int part, const pair_load *load_on_b) {
    int place = stream->pair[i];
    body_pair pair = sim->table.list.pairs[place];
    contact c = contacts_get(stream, i);
    int a = sim->bodies.ids[pair.a];
    int b = sim->bodies.ids[pair.b];
    vec3 point = wrapped(sim->scene, vec3_add(sim->bodies.set.poses[pair.a].position, c.arm));
    double sign = a < b ? 1 : -1;
    // Adding zero turns -0 into 0.
    return (listed_contact){a < b ? a : b,
                            a < b ? b : a,
                            place,
                            part,
                            c.amount,
                            point,
                            vec3_add_scaled((vec3){0}, sign, c.normal),
                            vec3_add_scaled((vec3){0}, sign, load_on_b->force)};
}

static int compare_contacts(const void *first, const void *second) {
    const listed_contact *p = first;
    const listed_contact *q = second;
    return p->a != q->a           ? p->a - q->a
           : p->b != q->b         ? p->b - q->b
           : p->place != q->place ? p->place - q->place
                                  : p->part - q->part;
}

// Overlaps are areas only in two dimensions.
static json_t *listed_vector(vec3 v, const char *amount) {
    json_t *components = record_vector(v);
    if (strcmp(amount, "area") == 0) {
        json_array_remove(components, 2);
    }
    return components;
}

bool print_listed_contacts(listed_contact *all, size_t count, const char *amount, failure *error) {
    qsort(all, count, sizeof *all, compare_contacts);
    bool ok = true;
    for (const listed_contact *c = all; ok && c < all + count; c++) {
        ok = record_print(
            json_pack("{s:i, s:i, s:o, s:o, s:o, s:o}", "a", c->a, "b", c->b, amount,
                      json_finite(c->amount), "point", listed_vector(c->point, amount), "normal",
                      listed_vector(c->normal, amount), "force", listed_vector(c->force, amount)),
            error);
    }
    return ok;
}

listed_contact *list_contacts(const simulation *sim, size_t *total) {
    size_t count = 0;
    for (int t = 0; t < sim->recipe.threads; t++) {
        count += (size_t)sim->threads[t].kept.count;
    }
    listed_contact *all = allocate(count, sizeof *all);
    const pair_table *table = simulation_table(sim);
    uint32_t stamp = simulation_stamp(sim->step);
    *total = 0;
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
                all[(*total)++] = list_contact(sim, kept, i + (own.parts ? own.parts[k] : 0), k,
                                               own.loads ? &own.loads[k] : &table->loads[index]);
            }
        }
    }
    return all;
}

static bool print_contacts(const simulation *sim, failure *error) {
    size_t count;
    listed_contact *all = list_contacts(sim, &count);
    bool ok = print_listed_contacts(all, count, sim->model->amount, error);
    free(all);
    return ok;
}

bool command_contacts(const request *r, scene *s, const recipe *chosen, failure *error) {
    (void)r;
    scene_tile(s);
    simulation *sim = simulation_create(s, chosen);
    sim->keep_contacts = true;
    bool ok = simulation_start(sim, error) && print_contacts(sim, error);
    simulation_destroy(sim);
    return ok;
}
