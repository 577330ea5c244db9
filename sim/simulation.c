#include "sim/simulation.h"

#include "kernels/force/hertz_mindlin.h"
#include "kernels/force/restitution.h"
#include "sim/neighbours.h"

#include <stdlib.h>
#include <string.h>

contact_material scene_contact_material(const scene *s, int index) {
    const material *given = &s->materials[index];
    contact_material m = {.friction = given->friction,
                          .damping_ratio = damping_ratio(given->restitution)};
    contact_model_of(s->kind)->stiffness(given->young, given->poisson, &m);
    if (s->normal_spring > 0) {
        m.compliance = 0.5 / s->normal_spring;
        m.shear_compliance = 0.5 / s->tangential_spring;
    }
    return m;
}

static void prepare_materials(simulation *sim) {
    const scene *s = sim->scene;
    sim->materials = allocate((size_t)s->material_count, sizeof *sim->materials);
    sim->material_count = 1;
    for (int i = 0; i < s->material_count; i++) {
        contact_material *m = &sim->materials[i];
        *m = scene_contact_material(s, i);
        // Materials that differ only in density are one to the force law.
        const contact_material *first = sim->materials;
        if (m->compliance != first->compliance || m->shear_compliance != first->shear_compliance ||
            m->friction != first->friction || m->damping_ratio != first->damping_ratio) {
            sim->material_count = s->material_count;
        }
    }
}

static double choose_skin(const simulation *sim) {
    const parameter *skin = &step_parameters[STEP_SKIN];
    if (strcmp(option_text(sim->recipe.options, skin), skin->fallback) == 0) {
        return sim->model->default_skin * typical_radius(&sim->bodies.set);
    }
    return option_number(sim->recipe.options, skin);
}

int32_t *simulation_places(const simulation *sim) {
    return body_store_places(&sim->bodies);
}

static void import_springs(simulation *sim, long step) {
    const scene *s = sim->scene;
    int32_t *places = simulation_places(sim);
    loose_spring *springs = allocate((size_t)s->spring_count, sizeof *springs);
    for (int i = 0; i < s->spring_count; i++) {
        const scene_spring *given = &s->springs[i];
        springs[i] = (loose_spring){places[given->a],
                                    places[given->b],
                                    {given->image[0], given->image[1], given->image[2]},
                                    given->site,
                                    given->force};
    }
    pair_table_import(&sim->table, springs, s->spring_count, simulation_stamp(step));
    free(springs);
    free(places);
}

static bool has_meshes(const scene *s) {
    for (int i = 0; i < s->shape_count; i++) {
        if (s->shapes[i]->kind == SHAPE_MESH) {
            return true;
        }
    }
    return false;
}

simulation *simulation_create(const scene *s, const recipe *r) {
    simulation *sim = allocate(1, sizeof *sim);
    const option_list *options = r->options;
    sim->scene = s;
    sim->recipe = *r;
    sim->model = contact_model_of(s->kind);
    sim->force = s->normal_spring > 0 ? linear_spring_force : sim->model->force;
    sim->fused = option_choice(options, &step_parameters[STEP_FUSED]) == 1;
    sim->workers = option_choice(options, &step_parameters[STEP_PARALLEL]) == 0 ? r->threads : 1;
    team_set_schedule((schedule_kind)option_choice(options, &step_parameters[STEP_SCHEDULE]),
                      (int)option_number(options, &step_parameters[STEP_CHUNK]));
    prepare_materials(sim);

    body_store_create(&sim->bodies, s, r->integrator->values, sim->workers);
    sim->rebuild_poses = allocate_untouched((size_t)s->body_count, sizeof(pose));
    box_set_create(&sim->boxes, &sim->bodies, s, choose_skin(sim));
    pair_table_create(&sim->table, &sim->boxes, sim->bodies.set.moving, sim->workers,
                      option_choice(options, &step_parameters[STEP_PAIR_ORDER]) == 1);
    if (has_meshes(s)) {
        sim->table.several = spring_store_create(r->threads);
    }
    sim->table.few_loads = r->overlap->find_loads && r->summation->continues_force_loop;
    import_springs(sim, -1);

    sim->states[BROADPHASE] = r->broadphase->create(options, sim->workers);
    sim->states[OVERLAP] = r->overlap->create(options, r->threads);
    sim->states[SUMMATION] = r->summation->create(options, sim->workers);
    sim->threads = allocate((size_t)r->threads, sizeof *sim->threads);
    for (int t = 0; t < r->threads; t++) {
        sim->threads[t].simulation = sim;
        sim->threads[t].force = (force_job){.bodies = &sim->bodies.set,
                                            .pairs = &sim->table.list,
                                            .materials = sim->materials,
                                            .material_count = sim->material_count};
    }
    return sim;
}

void simulation_resume(simulation *sim) {
    import_springs(sim, 0);
    neighbours_renumber(sim, simulation_stamp(0));
    memcpy(sim->rebuild_poses, sim->bodies.set.poses, (size_t)sim->bodies.set.count * sizeof(pose));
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
    }
    free(sim->threads);
    pair_table_free(&sim->table);
    box_set_free(&sim->boxes);
    body_store_free(&sim->bodies);
    free(sim->rebuild_poses);
    free(sim->materials);
    free(sim);
}

void simulation_reset_tallies(simulation *sim) {
    sim->rebuilds = 0;
    for (int t = 0; t < sim->recipe.threads; t++) {
        simulation_thread *own = &sim->threads[t];
        memset(own->counts, 0, sizeof own->counts);
        memset(own->seconds, 0, sizeof own->seconds);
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
    for (int i = 0; i < store->set.count; i++) {
        scene_body *body = &s->bodies[store->ids[i]];
        body->position = store->set.poses[i].position;
        body->orientation = store->set.poses[i].orientation;
        if (body->fixed) {
            vec3 pivot = store->fixed_at_start[i - store->set.moving].pivot;
            body->pivot = vec3_add_scaled(pivot, elapsed, body->velocity);
        } else {
            body->velocity = store->set.motions[i].velocity;
            body->spin = store->set.motions[i].spin;
        }
    }
    loose_spring *springs =
        pair_table_export(simulation_table(sim), simulation_stamp(sim->step), &s->spring_count);
    free(s->springs);
    s->springs = allocate((size_t)s->spring_count, sizeof *s->springs);
    for (int i = 0; i < s->spring_count; i++) {
        const int *periods = springs[i].periods;
        s->springs[i] = (scene_spring){store->ids[springs[i].a],
                                       store->ids[springs[i].b],
                                       {(int8_t)periods[0], (int8_t)periods[1], (int8_t)periods[2]},
                                       springs[i].site,
                                       springs[i].force};
    }
    free(springs);
    s->time = simulation_time(sim);
}
