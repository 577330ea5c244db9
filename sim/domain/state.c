// The whole state of a divided run: gathered from the ranks, and divided among them again. It does
// not show how many ranks there were.

#include "sim/domain/private.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

static int values_of_body(const domain *d) {
    return LOAD_VALUES + d->recipe.recipe.integrator->values;
}

static size_t moving_count(const domain *d) {
    return (size_t)(d->source->whole.body_count - d->source->wall_count);
}

// Where a moving body's numbers begin in the memory of all. The walls' ids must be sorted.
static size_t start_in_memory(const domain *d, const indexed_id *walls, int64_t id) {
    int before = 0;
    for (int end = d->source->wall_count; before < end;) {
        int middle = before + (end - before) / 2;
        if (walls[middle].id < id) {
            before = middle + 1;
        } else {
            end = middle;
        }
    }
    return (size_t)(id - before) * (size_t)values_of_body(d);
}

static indexed_id *sorted_walls(const scene_source *source) {
    indexed_id *walls = allocate((size_t)source->wall_count, sizeof *walls);
    for (int i = 0; i < source->wall_count; i++) {
        walls[i].id = source->walls[i];
    }
    sort_by_id(walls, source->wall_count);
    return walls;
}

// Within the periodic box, so that no contact reaches farther than the next period.
static void gather_bodies(domain *d, scene *s) {
    body_store store = domain_gather_bodies(d);
    if (d->network.rank == 0) {
        int32_t *indices = allocate_untouched((size_t)store.set.count, sizeof *indices);
        body_store_renumber(&store, s, indices);
        free(indices);
        body_store_export(&store, (double)d->step * s->dt, s->bodies);
    }
    body_store_free(&store);
}

static void gather_memory(domain *d, double *memory) {
    migration_buffer own = {.count = own_count(d), .values = values_of_body(d)};
    own.bodies = allocate((size_t)own.count, buffer_body_size(&own));
    for (int i = 0; i < own.count; i++) {
        const body_store *store = &d->interior.sim->bodies;
        buffer_body(&own, i)->id = store->ids[i];
        body_memory_get(store, i, buffer_body(&own, i)->memory);
    }
    migration_buffer all = own;
    all.bodies = domain_gather(d, own.bodies, own.count, buffer_body_size(&own), &all.count);
    free(own.bodies);
    indexed_id *walls = sorted_walls(d->source);
    for (int i = 0; i < all.count; i++) {
        const migrating_body *body = buffer_body(&all, i);
        memcpy(memory + start_in_memory(d, walls, body->id), body->memory,
               (size_t)all.values * sizeof(double));
    }
    free(walls);
    free(all.bodies);
}

// It follows `gather_bodies`. Each of two moving bodies holds a record of their contact, and that
// of the lower id is kept.
static void gather_history(domain *d, scene *s) {
    migration_buffer own = {.history.layout = with_offsets(s->history.layout)};
    part_load_history(&d->interior, d->step, &own);
    part_load_history(&d->border, d->step, &own);
    history_list all = {.layout = own.history.layout};
    all.records = domain_gather(d, own.history.records, own.history.count,
                                history_record_size(all.layout), &all.count);
    history_free(&own.history);
    for (int i = 0; i < all.count; i++) {
        const history_record *record = history_at(&all, i);
        const scene_body *b = &s->bodies[record->b];
        if (!b->fixed && record->a > record->b) {
            continue;
        }
        history_record *kept = history_add(&s->history, record); // without the offset
        if (s->shapes[b->shape]->kind != SHAPE_PLANE) {
            set_periods(kept, history_offset(all.layout, record), s->bodies[record->a].position,
                        b->position, d->source->period);
        }
    }
    history_free(&all);
}

run_state domain_gather_state(domain *d, bool everywhere) {
    bool holds = everywhere || d->network.rank == 0;
    size_t moving = holds ? moving_count(d) : 0;
    size_t memory_size = (size_t)values_of_body(d) * sizeof(double);
    run_state state = {d->source->whole, d->recipe.recipe.integrator,
                       allocate(moving, memory_size)};
    scene *s = &state.scene;
    s->time += (double)d->step * s->dt;
    s->body_count = holds ? s->body_count : 0;
    s->bodies = source_bodies(d->source, s->body_count);
    gather_bodies(d, s);
    gather_memory(d, state.memory);
    gather_history(d, s);
    if (everywhere) {
        broadcast_items(d->network.comm, s->bodies, s->body_count, sizeof *s->bodies);
        broadcast_items(d->network.comm, state.memory, (int)moving, memory_size);
        broadcast_history(d->network.comm, &s->history);
    }
    return state;
}

bool domain_resume(domain *d, const double *memory, failure *error) {
    assert(d->source->tile->share.grains == 0);
    if (!divide_scene(d, true, error)) {
        return false;
    }
    indexed_id *walls = sorted_walls(d->source);
    for (int i = 0; i < own_count(d); i++) {
        body_store *store = &d->interior.sim->bodies;
        body_memory_set(store, i, memory + start_in_memory(d, walls, store->ids[i]));
    }
    free(walls);
    return true;
}
