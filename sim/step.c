// The time step. One parallel region spans all the steps of a call, and a step that keeps its pair
// list has two barriers of its own: after the bodies have moved, and after the forces are known.

#include "sim/simulation.h"

// What one thread needs on its way through the steps.
typedef struct {
    simulation *sim;
    simulation_thread *own;
    const worker *self;
    worker workers; // `self`, unless only the overlap is parallel
    bool is_worker;
    stage_clock *clock; // or NULL
    long last;          // the step with which the call ends
} stepper;

static range own_moving(const stepper *s) {
    return s->is_worker ? own_bodies(&s->workers, s->sim->bodies.set.moving) : (range){0, 0};
}

static void integrate(stepper *s, range bodies, long step, bool start, bool end, bool begin) {
    const simulation *sim = s->sim;
    const body_store *store = &sim->bodies;
    if (s->is_worker) {
        sim->recipe.integrator->advance(
            &(integrator_job){.poses = store->set.poses,
                              .motions = store->set.motions,
                              .inertias = store->inertias,
                              .loads = store->loads,
                              .memory = store->memory,
                              .bodies = bodies,
                              .gravity = simulation_gravity(sim, step),
                              .dt = sim->scene->dt,
                              .start = start,
                              .end = end,
                              .begin = begin,
                              .isotropic = sim->scene->kind == SHAPE_SPHERE});
    }
}

static double velocity_lag(const simulation *sim) {
    return sim->recipe.integrator->velocity_lag * sim->scene->dt;
}

// The second half of the last step of a call.
static void conclude(stepper *s, long step) {
    stage_enter(s->clock, INTEGRATOR);
    integrate(s, own_moving(s), step, step == 0, step > 0, false);
    // No thread reads the fixed bodies any more: the force loop has ended with a barrier.
    if (step > 0 && s->workers.thread == s->workers.threads - 1) {
        body_store_place_fixed(&s->sim->bodies, (double)step * s->sim->scene->dt);
    }
}

// Ends the step before, unless a call has just begun, and moves the bodies to this one.
static void move_bodies(stepper *s, long step, bool end_last) {
    simulation *sim = s->sim;
    const body_set *bodies = &sim->bodies.set;
    bool moves_fixed = s->workers.thread == s->workers.threads - 1;
    // A few at a time, so that they are looked at while they are in the cache.
    enum { BODIES_AT_A_TIME = 1024 };
    range own = own_moving(s);
    bool speeds_tell = sim->recipe.integrator->velocity_lag > 0;
    motion fastest = {0};
    bool used_up = false;
    for (int begin = own.begin; begin < own.end; begin += BODIES_AT_A_TIME) {
        range some = {begin,
                      own.end - begin > BODIES_AT_A_TIME ? begin + BODIES_AT_A_TIME : own.end};
        stage_enter(s->clock, INTEGRATOR);
        integrate(s, some, step - 1, false, end_last, true);
        stage_enter(s->clock, BROADPHASE);
        if (speeds_tell) {
            raise_to_fastest(&fastest, bodies->motions, some);
        } else {
            used_up = used_up || skin_used_up(&sim->neighbours, some);
        }
    }
    if (speeds_tell) {
        // With room for a spin that changes as the body turns.
        double speed =
            vec3_length(fastest.velocity) + 2 * sim->longest_arm * vec3_length(fastest.spin);
        s->own->stride = 1.01 * speed * sim->scene->dt;
        s->own->stride_step = end_last ? step : 0;
        s->own->skin.headroom = end_last ? s->own->skin.headroom : 0;
        used_up = skin_watch_used_up(&s->own->skin, &sim->neighbours, own, s->own->stride);
    }
    if (moves_fixed) {
        stage_enter(s->clock, INTEGRATOR);
        body_store_place_fixed(&sim->bodies, (double)step * sim->scene->dt);
        body_store_delay_fixed(&sim->bodies, velocity_lag(sim));
    }
    stage_enter(s->clock, BROADPHASE);
    if (used_up || step == sim->neighbours.expires ||
        (moves_fixed && skin_used_up(&sim->neighbours, (range){bodies->moving, bodies->count}))) {
        atomic_store_explicit(&sim->rebuild_step, step, memory_order_relaxed);
    }
    team_barrier(s->self);
}

static void apply_forces(const contact_stream *contacts, void *context) {
    simulation_thread *own = context;
    simulation *sim = own->simulation;
    stage_clock *clock = stage_clock_of(sim->clocks, (int)(own - sim->threads));
    int interrupted = stage_enter(clock, FORCE);
    force_loop loop = {.job = &own->force,
                       .pools = &sim->table.pools,
                       .thread = (int)(own - sim->threads),
                       .scratch = &own->multi_point};
    own->contacts_found += force_loop_run(&loop, contacts);
    stage_enter(clock, interrupted);
    for (int i = 0; sim->keep_contacts && i < contacts->count; i++) {
        contact c = contacts_get(contacts, i);
        contacts_add(&own->kept, contacts->pair[i], &c);
    }
}

static bool force_loop_sums(const simulation *sim) {
    const recipe *r = &sim->recipe;
    return variant_applies_law(sim) && !r->overlap->add_held_loads &&
           r->summation->continues_force_loop && sim->workers == r->threads &&
           !sim->table.unsorted && !sim->keep_pair_loads;
}

// Applies the law to whatever one thread's overlap loop has left for it.
static void finish_forces(stepper *s, int thread, const overlap_job *job, const load_job *out) {
    simulation *sim = s->sim;
    stage_enter(s->clock, FORCE);
    if (out->prepared) {
        worker finder = *s->self;
        finder.thread = thread;
        sim->recipe.overlap->find_loads(sim->states[OVERLAP], job, out, &finder);
    }
    apply_forces(&sim->threads[thread].contacts, s->own);
}

// 0 if it is not known.
static double longest_stride(const simulation *sim, long step) {
    double longest = 0;
    for (int t = 0; t < sim->workers && sim->threads[t].stride_step == step; t++) {
        longest = greater(longest, sim->threads[t].stride);
    }
    return longest;
}

static void find_forces(stepper *s, long step) {
    simulation *sim = s->sim;
    simulation_thread *own = s->own;
    stage_enter(s->clock, OVERLAP);
    own->force.springs = sim->table.now.springs;
    own->force.touched = sim->table.now.touched;
    own->force.pair_loads = sim->table.loads;
    own->force.now = simulation_stamp(step);
    own->force.dt = step > 0 ? sim->scene->dt : 0;
    own->force.lag = step > 0 ? velocity_lag(sim) : 0;
    own->force.energy = sim->keeps_energy ? &own->energy : NULL;
    own->energy = (energy_sums){.work = own->energy.work, .wants_stored = step == s->last};
    own->force.frequency_limit =
        step > 0 ? sim->recipe.integrator->stability_limit / sim->scene->dt : (double)INFINITY;
    own->contacts.drain = sim->fused ? apply_forces : NULL;
    own->contacts.context = own;
    own->contacts.count = own->kept.count = 0;
    own->pairs_listed += sim->table.list.count;

    overlap_job job = {&sim->bodies.set,     &sim->table.list, &own->contacts,
                       own->counts[OVERLAP], sim->law.gap,     longest_stride(sim, step)};
    load_job out = {.force = &own->force,
                    .linear = sim->scene->normal_spring > 0,
                    .totals = force_loop_sums(sim) ? sim->bodies.loads : NULL,
                    .kept = sim->keep_contacts ? &own->kept : NULL,
                    .contacts_found = &own->contacts_found,
                    .prepared = variant_applies_law(sim) && !sim->fused,
                    .gap = sim->law.gap,
                    .pools = &sim->table.pools,
                    .keeps_pair_loads = sim->keep_contacts || sim->keep_pair_loads};
    if (out.prepared) {
        sim->recipe.overlap->prepare_loads(sim->states[OVERLAP], &job, &out, s->self);
    } else if (variant_applies_law(sim)) {
        sim->recipe.overlap->find_loads(sim->states[OVERLAP], &job, &out, s->self);
    } else {
        sim->recipe.overlap->find_contacts(sim->states[OVERLAP], &job, s->self);
    }
    if (sim->fused || sim->workers > 1) {
        finish_forces(s, s->self->thread, &job, &out);
    } else {
        team_barrier(s->self);
        for (int t = 0; s->is_worker && t < s->self->threads; t++) {
            finish_forces(s, t, &job, &out);
        }
    }
    if (own->force.too_stiff.frequency > 0) {
        atomic_store_explicit(&sim->too_stiff, true, memory_order_relaxed);
    }
    team_barrier(s->self);
}

static void sum_forces(stepper *s, long step) {
    simulation *sim = s->sim;
    if (s->is_worker) {
        stage_enter(s->clock, SUMMATION);
        summation_job job = simulation_summation_job(sim, step);
        job.counts = s->own->counts[SUMMATION];
        job.begun = force_loop_sums(sim);
        sim->recipe.summation->sum(sim->states[SUMMATION], &job, &s->workers);
        if (!sim->recipe.summation->completes_own_bodies) {
            team_barrier(&s->workers);
        }
        if (variant_applies_law(sim) && sim->recipe.overlap->add_held_loads) {
            sim->recipe.overlap->add_held_loads(sim->states[OVERLAP], &job, &s->workers);
        }
    }
}

static bool explain_broken(const simulation *sim, long step, int body, failure *error) {
    const pose *p = &sim->bodies.set.poses[body];
    double speed = vec3_length(sim->bodies.set.motions[body].velocity);
    int id = scene_number(sim->scene, sim->bodies.ids[body]);
    if (isfinite(speed) && speed * sim->scene->dt > p->radius) {
        return fail(error,
                    "step %ld: body %d moves farther than its radius in one step, at %.3g m/s. "
                    "dt = %.3g s is probably too long, or bodies began deep inside each other",
                    step, id, speed, sim->scene->dt);
    }
    return fail(error,
                "step %ld: the pose or motion of body %d is not a finite number. "
                "dt = %.3g s is probably too long, or a value in the scene too large",
                step, id, sim->scene->dt);
}

static bool explain_too_stiff(const simulation *sim, long step, failure *error) {
    stiff_contact pair = {0};
    for (int t = 0; pair.frequency == 0; t++) {
        pair = sim->threads[t].force.too_stiff;
    }
    return fail(
        error,
        "step %ld: dt = %.3g s is too long for the contact of body %d with body %d, which %s can "
        "follow only below %.3g s. Shorten dt well below that, or leave it out",
        step, sim->scene->dt, scene_number(sim->scene, sim->bodies.ids[pair.a]),
        scene_number(sim->scene, sim->bodies.ids[pair.b]), sim->recipe.integrator->info.name,
        sim->recipe.integrator->stability_limit / pair.frequency);
}

static void rebuild_list(stepper *s, long step) {
    simulation *sim = s->sim;
    rebuild_job job = {.afresh = step == 0,
                       .dt = step > 0 ? sim->scene->dt : 0,
                       .last_stamp = simulation_stamp(step - 1),
                       .counts = s->own->counts[BROADPHASE],
                       .step = step};
    neighbours_rebuild(&sim->neighbours, &job, &s->workers);
    if (s->workers.thread == 0) {
        sim->rebuilds++;
    }
}

// From the poses to the loads.
static bool evaluate(stepper *s, long step, failure *error) {
    simulation *sim = s->sim;
    bool reports = s->self->thread == 0;
    if (atomic_load_explicit(&sim->rebuild_step, memory_order_relaxed) == step) {
        stage_enter(s->clock, STAGE_REBUILD);
        s->own->skin = (skin_watch){0};
        simulation_write_springs(sim, s->self->thread);
        if (sim->workers < s->self->threads) {
            team_barrier(s->self); // in a full team of workers, the rebuild's own first one serves
        }
        if (s->is_worker) {
            rebuild_list(s, step);
        }
        team_barrier(s->self);
        int broken = broken_body(&sim->neighbours);
        if (broken >= 0) {
            return reports && explain_broken(sim, step, broken, error);
        }
    }
    stage_enter(s->clock, BROADPHASE);
    if (sim->watches_passing && passing_look(&s->own->passing, sim, step, s->self->thread)) {
        atomic_store_explicit(&sim->passed_through, true, memory_order_relaxed);
    }
    find_forces(s, step);
    if (atomic_load_explicit(&sim->passed_through, memory_order_relaxed)) {
        return reports && passing_explain(sim, step, error);
    }
    if (atomic_load_explicit(&sim->too_stiff, memory_order_relaxed)) {
        return reports && explain_too_stiff(sim, step, error);
    }
    sum_forces(s, step);
    return true;
}

static stepper stepper_of(simulation *sim, const worker *self) {
    stepper s = {sim,      &sim->threads[self->thread], self,
                 *self,    self->thread < sim->workers, stage_clock_of(sim->clocks, self->thread),
                 sim->step};
    s.workers.threads = sim->workers;
    return s;
}

bool simulation_advance_in_team(simulation *sim, long steps, const worker *self, failure *error) {
    stepper s = stepper_of(sim, self);
    const long first = sim->step + 1;
    const long last = s.last = sim->step + steps;
    for (long step = first; step <= last; step++) {
        move_bodies(&s, step, step > first);
        if (!evaluate(&s, step, error)) {
            return false;
        }
    }
    if (steps > 0) {
        conclude(&s, last);
        if (self->thread == 0) {
            sim->step = last;
        }
        team_barrier(self);
    }
    return true;
}

void simulation_move(simulation *sim, long step, bool end_last, const worker *self) {
    stepper s = stepper_of(sim, self);
    move_bodies(&s, step, end_last);
}

bool simulation_evaluate(simulation *sim, long step, const worker *self, failure *error) {
    stepper s = stepper_of(sim, self);
    return evaluate(&s, step, error);
}

void simulation_conclude(simulation *sim, long step, const worker *self) {
    stepper s = stepper_of(sim, self);
    conclude(&s, step);
}

typedef struct {
    simulation *sim;
    long steps;
    failure *error;
    bool succeeded;
} call;

static void start_in_team(const worker *self, void *context) {
    call *c = context;
    stepper s = stepper_of(c->sim, self);
    if (evaluate(&s, 0, c->error)) {
        conclude(&s, 0);
        if (self->thread == 0) {
            c->succeeded = true;
        }
    }
}

static void advance_in_team(const worker *self, void *context) {
    call *c = context;
    if (simulation_advance_in_team(c->sim, c->steps, self, c->error) && self->thread == 0) {
        c->succeeded = true;
    }
}

static void begin_in_team(const worker *self, void *context) {
    call *c = context;
    stepper s = stepper_of(c->sim, self);
    move_bodies(&s, c->sim->step, false);
    if (evaluate(&s, c->sim->step, c->error) && self->thread == 0) {
        c->succeeded = true;
    }
}

static void end_in_team(const worker *self, void *sim) {
    stepper s = stepper_of(sim, self);
    conclude(&s, s.sim->step);
}

static bool run(void (*work)(const worker *, void *), call c) {
    int threads = c.sim->recipe.threads;
    if (!team_run(threads, work, &c)) {
        return fail(c.error,
                    "%d threads are not to be had: this is a serial build, or OMP_THREAD_LIMIT or "
                    "OMP_DYNAMIC is set",
                    threads);
    }
    return c.succeeded;
}

bool simulation_start(simulation *sim, failure *error) {
    return run(start_in_team, (call){.sim = sim, .error = error});
}

bool simulation_advance(simulation *sim, long steps, failure *error) {
    return run(advance_in_team, (call){.sim = sim, .steps = steps, .error = error});
}

bool simulation_begin_step(simulation *sim, failure *error) {
    sim->step++;
    return run(begin_in_team, (call){.sim = sim, .error = error});
}

void simulation_end_step(simulation *sim) {
    if (sim->step > 0) {
        team_run(sim->recipe.threads, end_in_team, sim);
    }
}

bool simulation_is_finite(const simulation *sim, failure *error) {
    for (int i = 0; i < sim->bodies.set.moving; i++) {
        const motion *m = &sim->bodies.set.motions[i];
        if (!isfinite(vec3_dot(m->velocity, m->velocity) + vec3_dot(m->spin, m->spin))) {
            return explain_broken(sim, sim->step, i, error);
        }
    }
    return true;
}
