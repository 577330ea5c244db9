#include "sim/domain/part.h"

#include <stdlib.h>
#include <string.h>

static int compare_ids(const void *first, const void *second) {
    const indexed_id *p = first;
    const indexed_id *q = second;
    return (p->id > q->id) - (p->id < q->id);
}

void sort_by_id(indexed_id *by_id, int count) {
    qsort(by_id, (size_t)count, sizeof *by_id, compare_ids);
}

int index_of_id(const indexed_id *by_id, int count, int64_t id) {
    const indexed_id *found =
        bsearch(&(indexed_id){.id = (int32_t)id}, by_id, (size_t)count, sizeof *by_id, compare_ids);
    return found ? found->index : -1;
}

static void list_by_id(part *p) {
    const body_store *store = &p->sim->bodies;
    for (int i = 0; i < store->set.count; i++) {
        p->by_id[i] = (indexed_id){store->ids[i], i};
    }
    sort_by_id(p->by_id, store->set.count);
}

// A new part's first list counts as renumbered in any case. It can truly be so only at the start,
// or in the first step of a resumed run.
bool part_follow_renumbering(part *p, long step) {
    bool renumbered = p->sim && p->sim->rebuild_step == step && p->sim->table.list.renumbered &&
                      (step <= 1 || p->sim->table.list.version > 1);
    if (renumbered) {
        list_by_id(p);
    }
    return renumbered;
}

// The scene's bodies are the migrating bodies, of which the last are ghosts, and then the walls.
static void create_simulation(part *p, const scene_source *source, const recipe *r,
                              const migration_buffer *c, int ghosts, int walls) {
    p->scene = source->whole;
    p->scene.body_count = c->count + walls;
    scene_body *bodies = allocate_untouched((size_t)p->scene.body_count, sizeof *bodies);
    for (int i = 0; i < c->count; i++) {
        bodies[i] = source_body(source, (int)buffer_body(c, i)->id);
        bodies[i].fixed = i >= c->count - ghosts;
    }
    for (int i = 0; i < walls; i++) {
        bodies[c->count + i] = source_body(source, source->walls[i]);
    }
    p->scene.bodies = bodies;
    // The ghosts are chosen for a skin that does not change.
    recipe own = *r;
    own.steady_skin = true;
    p->sim = simulation_create(&p->scene, &own);
    p->sim->bodies.set.ghosts = ghosts;
    p->scene.bodies = NULL;
    free(bodies);
}

static void unload_bodies(body_store *store, const scene_source *source,
                          const migration_buffer *c) {
    for (int i = 0; i < c->count; i++) {
        const migrating_body *t = buffer_body(c, i);
        store->ids[i] = (int32_t)t->id;
        store->set.poses[i].position = t->state.pose.position;
        store->set.poses[i].orientation = t->state.pose.orientation;
        if (i >= store->set.moving) {
            store->set.motions[i] = t->state.motion; // with the mass, which a wall has not
        }
        store->set.motions[i].velocity = t->state.motion.velocity;
        store->set.motions[i].spin = t->state.motion.spin;
        for (int v = 0; v < c->values; v++) {
            integrator_memory(store->memory, c->values, i)[(ptrdiff_t)v * MOST_LANES] =
                t->memory[v];
        }
    }
    for (int i = c->count; i < store->set.count; i++) {
        store->ids[i] = source->walls[store->ids[i] - c->count];
    }
}

// Leaves out the records of the other part, and one of the two of an inner contact.
static void add_own_record(const part *p, history_layout layout, const history_record *record,
                           history_list *own_history) {
    const body_store *store = &p->sim->bodies;
    int a = part_index_of(p, record->a);
    int b = part_index_of(p, record->b);
    if (a < 0 || b < 0 || (b < store->set.moving && (store->set.ghosts > 0 || a > b))) {
        return;
    }
    history_record *own = history_add(own_history, record); // without the offset, which comes last
    own->a = a;
    own->b = b;
    if (b < store->finite) {
        set_periods(own, history_offset(layout, record), store->set.poses[a].position,
                    store->set.poses[b].position, p->sim->boxes.period);
    }
}

static void fill_part(part *p, const scene_source *source, const migration_buffer *c, long step) {
    simulation *sim = p->sim;
    body_store *store = &sim->bodies;
    body_store_place_fixed(store, (double)step * p->scene.dt);
    body_store_delay_fixed(store,
                           step > 0 ? sim->recipe.integrator->velocity_lag * p->scene.dt : 0);
    unload_bodies(store, source, c);
    int32_t *indices = allocate_untouched((size_t)store->set.count, sizeof *indices);
    body_store_renumber(store, &p->scene, indices);
    free(indices);
    box_set_choose(&sim->boxes, store);
    p->by_id = allocate_untouched((size_t)store->set.count, sizeof *p->by_id);
    list_by_id(p);

    history_list history = {.layout = sim->table.layout};
    history_reserve(&history, c->history.count);
    for (int i = 0; i < c->history.count; i++) {
        add_own_record(p, c->history.layout, history_at(&c->history, i), &history);
    }
    long next = c->resumed ? step + 1 : step; // to be evaluated
    pair_table_import(&sim->table, &history, simulation_stamp(next - 1));
    history_free(&history);
    sim->step = step;
    sim->rebuild_step = next;
    if (c->resumed) {
        memcpy(sim->neighbours.rebuild_poses, store->set.poses,
               (size_t)store->set.count * sizeof(pose));
    }
}

void part_create_interior(part *p, const scene_source *source, const recipe *r,
                          const migration_buffer *own, long step) {
    *p = (part){0};
    if (own->count > 0) {
        create_simulation(p, source, r, own, 0, source->wall_count);
        fill_part(p, source, own, step);
    }
}

static int keep_pairs_with_ghosts(const body_set *bodies, const pair_list *list, double skin,
                                  body_pair *pairs, int count) {
    int kept = 0;
    for (int i = 0; i < count; i++) {
        pairs[kept] = pairs[i];
        kept += pairs[kept].b >= bodies->moving;
    }
    const contact_model *model = contact_model_of(bodies->shapes[0]->kind);
    return model->keep_near ? model->keep_near(bodies, list, skin, pairs, kept) : kept;
}

void part_create_border(part *p, const scene_source *source, const recipe *r,
                        const migration_buffer *bodies, int ghosts, long step) {
    *p = (part){0};
    if (ghosts > 0 && bodies->count > ghosts) {
        create_simulation(p, source, r, bodies, ghosts, 0);
        p->model = *p->sim->model;
        p->model.keep_near = keep_pairs_with_ghosts;
        p->sim->neighbours.model = &p->model;
        fill_part(p, source, bodies, step);
    }
}

void part_free(part *p) {
    simulation_destroy(p->sim);
    free(p->by_id);
    *p = (part){0};
}

void part_load_body(const part *p, int index, const migration_buffer *c, int i) {
    const body_store *store = &p->sim->bodies;
    migrating_body *t = buffer_body(c, i);
    t->state = (body_state){store->set.poses[index], store->set.motions[index]};
    t->id = store->ids[index];
    for (int v = 0; v < c->values; v++) {
        t->memory[v] =
            integrator_memory(store->memory, c->values, index)[(ptrdiff_t)v * MOST_LANES];
    }
}

void part_load_history(const part *p, long step, migration_buffer *c) {
    if (!p->sim) {
        return;
    }
    history_list own = simulation_history(p->sim, step);
    for (int i = 0; i < own.count; i++) {
        const history_record *record = history_at(&own, i);
        history_add(&c->history, record);
        if (part_index_of(p, record->b) < p->sim->bodies.set.moving) {
            history_swap_bodies(own.layout, history_add(&c->history, record));
        }
    }
    history_free(&own);
}
