#include "sim/domain/part.h"

#include <stdlib.h>

static int compare_ids(const void *first, const void *second) {
    const id_place *p = first;
    const id_place *q = second;
    return (p->id > q->id) - (p->id < q->id);
}

void sort_by_id(id_place *index, int count) {
    qsort(index, (size_t)count, sizeof *index, compare_ids);
}

int place_of_id(const id_place *index, int count, int64_t id) {
    const id_place *found =
        bsearch(&(id_place){.id = (int32_t)id}, index, (size_t)count, sizeof *index, compare_ids);
    return found ? found->place : -1;
}

static void make_index(part *p) {
    const body_store *store = &p->sim->bodies;
    for (int i = 0; i < store->set.count; i++) {
        p->index[i] = (id_place){store->ids[i], i};
    }
    sort_by_id(p->index, store->set.count);
}

bool part_follow_renumbering(part *p, long step) {
    bool renumbered = p->sim && p->sim->rebuild_step == step && p->sim->table.list.renumbered &&
                      (step == 0 || p->sim->table.list.version > 1);
    if (renumbered) {
        make_index(p);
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
    p->sim = simulation_create(&p->scene, r);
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
static void place_record(const part *p, history_layout layout, const history_record *record,
                         history_list *placed) {
    const body_store *store = &p->sim->bodies;
    int a = part_place(p, record->a);
    int b = part_place(p, record->b);
    if (a < 0 || b < 0 || (b < store->set.moving && (store->set.ghosts > 0 || a > b))) {
        return;
    }
    history_record *own = history_add(placed, record); // without the offset, which comes last
    own->a = a;
    own->b = b;
    vec3 direct = vec3_sub(store->set.poses[b].position, store->set.poses[a].position);
    for (int k = 0; b < store->finite && k < 3; k++) {
        double period = p->sim->boxes.period[k];
        double shift = vec3_component(vec3_sub(history_offset(layout, record), direct), k);
        own->periods[k] = (int8_t)(period > 0 ? lround(shift / period) : 0);
    }
}

static void resume(part *p, const scene_source *source, const migration_buffer *c, long step) {
    simulation *sim = p->sim;
    body_store *store = &sim->bodies;
    body_store_place_fixed(store, (double)step * p->scene.dt);
    body_store_delay_fixed(store,
                           step > 0 ? sim->recipe.integrator->velocity_lag * p->scene.dt : 0);
    unload_bodies(store, source, c);
    int32_t *places = allocate_untouched((size_t)store->set.count, sizeof *places);
    body_store_renumber(store, &p->scene, places);
    free(places);
    box_set_choose(&sim->boxes, store);
    p->index = allocate_untouched((size_t)store->set.count, sizeof *p->index);
    make_index(p);

    history_list history = {.layout = sim->table.layout};
    history_reserve(&history, c->history.count);
    for (int i = 0; i < c->history.count; i++) {
        place_record(p, c->history.layout, history_at(&c->history, i), &history);
    }
    pair_table_import(&sim->table, &history, simulation_stamp(step - 1));
    history_free(&history);
    sim->step = step;
    sim->rebuild_step = step;
}

void part_create_interior(part *p, const scene_source *source, const recipe *r,
                          const migration_buffer *own, long step) {
    *p = (part){0};
    if (own->count > 0) {
        create_simulation(p, source, r, own, 0, source->wall_count);
        resume(p, source, own, step);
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
        p->sim->model = &p->model;
        resume(p, source, bodies, step);
    }
}

void part_free(part *p) {
    simulation_destroy(p->sim);
    free(p->index);
    *p = (part){0};
}

void part_load_body(const part *p, int place, const migration_buffer *c, int i) {
    const body_store *store = &p->sim->bodies;
    migrating_body *t = buffer_body(c, i);
    t->state = (body_state){store->set.poses[place], store->set.motions[place]};
    t->id = store->ids[place];
    for (int v = 0; v < c->values; v++) {
        t->memory[v] =
            integrator_memory(store->memory, c->values, place)[(ptrdiff_t)v * MOST_LANES];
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
        if (part_place(p, record->b) < p->sim->bodies.set.moving) {
            history_swap_bodies(own.layout, history_add(&c->history, record));
        }
    }
    history_free(&own);
}
