#include "sim/simulation.h"

#include "sim/low_memory.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

static bool skin_is_automatic(const simulation *sim) {
    const parameter *skin = &step_parameters[STEP_SKIN];
    return strcmp(option_text(sim->recipe.options, skin), skin->fallback) == 0;
}

static double first_skin(const simulation *sim) {
    return skin_is_automatic(sim) ? sim->model->default_skin * typical_radius(&sim->bodies.set)
                                  : option_number(sim->recipe.options, &step_parameters[STEP_SKIN]);
}

static skin_costs costs_of_skin(const simulation *sim) {
    // With more, a body would outrun the periodic shadows between any two rebuilds.
    double most = sim->table.list.periodic ? lesser(sim->boxes.most_skin, sim->boxes.margin)
                                           : (double)INFINITY;
    return (skin_costs){.bodies = sim->bodies.set.moving,
                        .dimensions = sim->law.settings.flat ? 2 : 3,
                        .radius = typical_radius(&sim->bodies.set),
                        .body_cost = sim->model->rebuild_cost,
                        .idle_cost = sim->recipe.overlap->idle_pair_cost,
                        .most = most};
}

int32_t *simulation_places(const simulation *sim) {
    return body_store_places(&sim->bodies);
}

static void import_history(simulation *sim, long step) {
    int32_t *indices = simulation_places(sim);
    history_list history = history_copy(&sim->scene->history);
    history_renumber(&history, indices);
    pair_table_import(&sim->table, &history, simulation_stamp(step));
    history_free(&history);
    free(indices);
}

static bool can_apply(const overlap_variant *variant, const scene *s, const law_settings *law) {
    if (variant->takes_any_law) {
        return variant->find_loads && law->variant->respond_in_lanes;
    }
    return variant->find_loads && scene_has_usual_law(s) && !law->rolling && !law->overrides;
}

simulation *simulation_create(const scene *s, const recipe *r) {
    simulation *sim = allocate(1, sizeof *sim);
    const option_list *options = r->options;
    sim->scene = s;
    sim->recipe = *r;
    sim->model = contact_model_of(s->kind);
    sim->recipe.law = s->law;
    sim->law = prepare_scene_law(s);
    for (int id = 0; s->kind != SHAPE_SPHERE && id < s->body_count; id++) {
        const scene_body *body = &s->bodies[id];
        sim->longest_arm =
            greater(sim->longest_arm, body->fixed ? 0 : s->shapes[body->shape]->radius);
    }
    sim->variant_knows_law = can_apply(r->overlap, s, &sim->law.settings);
    assert(!overlap_objection(r->overlap, s->law));
    sim->fused = option_choice(options, &step_parameters[STEP_FUSED]) == 1;
    sim->workers = option_choice(options, &step_parameters[STEP_PARALLEL]) == 0 ? r->threads : 1;
    team_set_schedule((schedule_kind)option_choice(options, &step_parameters[STEP_SCHEDULE]),
                      (int)option_number(options, &step_parameters[STEP_CHUNK]));

    body_store_create(&sim->bodies, s, r->integrator->values, sim->workers);
    box_set_create(&sim->boxes, &sim->bodies, s, first_skin(sim), sim->law.gap);
    pair_table_create(&sim->table, &sim->boxes, sim->bodies.set.moving, sim->workers,
                      option_choice(options, &step_parameters[STEP_PAIR_ORDER]) == 1,
                      sim->law.settings.history);
    sim->watches_passing = scene_has_multi_point_pairs(s);
    if (scene_has_multi_point_pairs(s)) {
        sim->table.pools = history_pools_create(r->threads, sim->table.layout.rows);
    }
    sim->table.few_loads = variant_applies_law(sim) && r->summation->continues_force_loop;
    import_history(sim, -1);

    sim->states[BROADPHASE] = r->broadphase->create(options, sim->workers);
    sim->states[OVERLAP] = r->overlap->create(options, r->threads);
    sim->states[SUMMATION] = r->summation->create(options, sim->workers);
    sim->neighbours = (neighbour_search){.scene = s,
                                         .model = sim->model,
                                         .broadphase = r->broadphase,
                                         .broadphase_state = sim->states[BROADPHASE],
                                         .bodies = &sim->bodies,
                                         .boxes = &sim->boxes,
                                         .table = &sim->table,
                                         .on_phase = release_idle_memory,
                                         .context = sim};
    neighbours_prepare(&sim->neighbours);
    if (skin_is_automatic(sim) && !r->steady_skin && sim->bodies.set.moving > 0) {
        sim->neighbours.costs = costs_of_skin(sim);
        neighbours_foresee(&sim->neighbours, sim->longest_arm);
    }
    sim->threads = allocate((size_t)r->threads, sizeof *sim->threads);
    for (int t = 0; t < r->threads; t++) {
        simulation_thread *own = &sim->threads[t];
        own->simulation = sim;
        own->force = force_job_of(&sim->law, &sim->bodies.set);
        own->force.pairs = &sim->table.list;
        own->contacts.with_moments = own->kept.with_moments = s->law->needs_moment;
    }
    return sim;
}

void simulation_resume(simulation *sim) {
    import_history(sim, 0);
    neighbours_renumber(&sim->neighbours, simulation_stamp(0));
    memcpy(sim->neighbours.rebuild_poses, sim->bodies.set.poses,
           (size_t)sim->bodies.set.count * sizeof(pose));
    sim->rebuild_step = 1;
}

void simulation_destroy(simulation *sim) {
    if (!sim) {
        return;
    }
    sim->recipe.broadphase->destroy(sim->states[BROADPHASE]);
    sim->recipe.overlap->destroy(sim->states[OVERLAP]);
    sim->recipe.summation->destroy(sim->states[SUMMATION]);
    for (int t = 0; t < sim->recipe.threads; t++) {
        contacts_free(&sim->threads[t].contacts);
        contacts_free(&sim->threads[t].kept);
        multi_point_scratch_free(&sim->threads[t].multi_point);
        passing_free(&sim->threads[t].passing);
    }
    free(sim->threads);
    pair_table_free(&sim->table);
    box_set_free(&sim->boxes);
    body_store_free(&sim->bodies);
    neighbours_free(&sim->neighbours);
    prepared_law_free(&sim->law);
    free(sim);
}

void simulation_reset_tallies(simulation *sim) {
    sim->rebuilds = 0;
    for (int t = 0; t < sim->recipe.threads; t++) {
        simulation_thread *own = &sim->threads[t];
        memset(own->counts, 0, sizeof own->counts);
        own->contacts_found = own->pairs_listed = 0;
    }
}

summation_job simulation_summation_job(const simulation *sim, long step) {
    return (summation_job){&sim->table.list,
                           sim->table.loads,
                           sim->table.now.touched,
                           simulation_stamp(step),
                           sim->bodies.set.moving,
                           sim->bodies.loads,
                           NULL,
                           false,
                           sim->bodies.finite};
}

void simulation_write_springs(const simulation *sim, int thread) {
    if (variant_applies_law(sim) && sim->recipe.overlap->write_springs) {
        sim->recipe.overlap->write_springs(sim->states[OVERLAP], &sim->threads[thread].force,
                                           thread);
    }
}

const pair_table *simulation_table(const simulation *sim) {
    for (int t = 0; t < sim->recipe.threads; t++) {
        simulation_write_springs(sim, t);
    }
    return &sim->table;
}

double simulation_time(const simulation *sim) {
    return sim->scene->time + (double)sim->step * sim->scene->dt;
}

vec3 scene_gravity(const scene *s, long step) {
    if (s->shake_frequency == 0) {
        return s->gravity;
    }
    double time = s->time + (double)step * s->dt;
    return vec3_add_scaled(s->gravity, sin(2 * M_PI * s->shake_frequency * time), s->shake);
}

void simulation_export(const simulation *sim, scene *s) {
    const body_store *store = &sim->bodies;
    double elapsed = (double)sim->step * sim->scene->dt;
    body_store_export(store, elapsed, s->bodies);
    history_free(&s->history);
    s->history = pair_table_export(simulation_table(sim), simulation_stamp(sim->step));
    history_renumber(&s->history, store->ids);
    s->time = simulation_time(sim);
}

history_list simulation_history(const simulation *sim, long step) {
    history_list listed = pair_table_export(simulation_table(sim), simulation_stamp(step));
    history_list lasting =
        history_by_ids(&listed, &sim->table.list, sim->bodies.set.poses, sim->bodies.ids);
    history_free(&listed);
    return lasting;
}

void simulation_add_energy(const simulation *sim, energy_terms *terms) {
    assert(sim->keeps_energy);
    for (int t = 0; t < sim->recipe.threads; t++) {
        const energy_sums *own = &sim->threads[t].energy;
        terms->contact_potential += own->potential;
        terms->springs += own->springs;
        terms->work += own->work;
    }
    // The moving bodies beside ghosts are copies.
    for (int i = 0; sim->bodies.set.ghosts == 0 && i < sim->bodies.set.moving; i++) {
        energy_add_body(terms, sim->scene, &sim->bodies, i);
    }
}
