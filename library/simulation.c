// Whole steps, by the simulation that the drivers time.
#include "library/private.h"

#include <stdlib.h>

struct dembench_simulation {
    dembench_kernels *chosen; // the build, the variants and their options
    scene scene;
    simulation *sim;
    schedule_kind schedule;
    int chunk;
    energy_ledger ledger;
    long steps; // of the present call
    bool failed;
    failure why;
};

static bool is_parallel(vec3 a, vec3 unit) {
    return vec3_length(vec3_cross(a, unit)) <= 1e-12 * vec3_length(a);
}

// Whether a body's motion keeps it in the plane of polygons, and a plane along the periods.
static bool stays_in_place(const scene *s, const scene_body *body) {
    bool stays = s->kind != SHAPE_POLYGON ||
                 (body->velocity.z == 0 && body->spin.x == 0 && body->spin.y == 0);
    vec3 normal = quat_rotate(body->orientation, (vec3){0, 0, 1});
    for (int axis = 0; s->shapes[body->shape]->kind == SHAPE_PLANE && axis < 3; axis++) {
        stays &= !s->periodic[axis] || is_parallel(body->spin, normal) ||
                 is_parallel(body->spin, (vec3){axis == 0, axis == 1, axis == 2});
    }
    return stays;
}

static bool take_motions(scene *s, const dembench_scene *given, dembench_error *error) {
    for (int i = 0; i < given->count; i++) {
        scene_body *body = &s->bodies[i];
        body->velocity = vec3_from(given->bodies[i].velocity);
        body->spin = vec3_from(given->bodies[i].spin);
        double mass = given->bodies[i].density * s->shapes[body->shape]->volume;
        if (!check_motion(i, !body->fixed, mass, body->velocity, body->spin, error)) {
            return false;
        }
        if (!stays_in_place(s, body)) {
            return complain(
                error,
                "body %d would leave the plane of the polygons, or turn across a periodic axis", i);
        }
        if (body->fixed && given->pivots) {
            const double *pivot = given->pivots + 3 * (size_t)(i - given->moving);
            if (!all_finite(pivot, 3)) {
                return complain(error, "body %d needs a finite pivot", i);
            }
            body->pivot = vec3_from(pivot);
        }
    }
    return true;
}

static bool check_scene(shape_kind kind, const dembench_scene *given, dembench_error *error) {
    if (!given || !given->bodies || given->count < 1) {
        complain(error, "the scene has no bodies");
        return false;
    }
    if (!(given->dt >= 0 && isfinite(given->dt))) {
        return complain(error, "dt: %g is not 0 or more", given->dt);
    }
    if (!all_finite(given->gravity, 3) || (kind == SHAPE_POLYGON && given->gravity[2] != 0)) {
        return complain(error, "gravity must be finite, and have no z among polygons");
    }
    return check_periodic(kind, &given->periodic, error) &&
           check_bodies(kind, &given->periodic, given->bodies, given->count, given->moving, error);
}

static bool take_scene(const dembench_kernels *k, scene *s, const dembench_scene *given,
                       dembench_error *error) {
    if (!check_scene(k->kind, given, error)) {
        return false;
    }
    *s = scene_of_bodies(k->kind, &given->periodic, given->bodies, given->count, given->moving);
    s->gravity = vec3_from(given->gravity);
    if (!take_motions(s, given, error) ||
        !scene_take_law(k, s, &given->law, given->bodies, error)) {
        return false;
    }
    s->dt = given->dt > 0 ? given->dt : k->build->scene_default_step(s);
    k->build->scene_weld_walls(s);
    return true;
}

static void note_energy(dembench_simulation *running) {
    if (running->sim->keeps_energy) {
        energy_terms terms = {0};
        running->chosen->build->simulation_add_energy(running->sim, &terms);
        running->chosen->build->energy_note(&running->ledger, terms);
    }
}

typedef struct {
    dembench_simulation *running;
    bool keeps_energy;
} beginning;

// In a region of one thread, as creating a simulation sets the schedule of OpenMP's loops.
static void begin(const worker *self, void *context) {
    (void)self;
    const beginning *b = context;
    dembench_simulation *running = b->running;
    const dembench_kernels *k = running->chosen;
    const parameter *step = k->build->step_parameters;
    locale_t before = enter_plain_locale();
    running->schedule = (schedule_kind)option_choice(&k->options, &step[STEP_SCHEDULE]);
    running->chunk = (int)option_number(&k->options, &step[STEP_CHUNK]);
    running->sim = k->build->simulation_create(&running->scene, &k->recipe);
    leave_plain_locale(before);
    running->sim->keeps_energy = b->keeps_energy;
    k->build->save_memory_if_large(running->sim);
    running->failed = !k->build->simulation_start(running->sim, &running->why);
}

dembench_simulation *dembench_simulation_create(const dembench_settings *settings,
                                                const dembench_scene *given,
                                                dembench_error *error) {
    dembench_kernels *chosen = kernels_create(settings, true, error);
    if (!chosen) {
        return NULL;
    }
    dembench_simulation *running = allocate(1, sizeof *running);
    running->chosen = chosen;
    if (take_scene(chosen, &running->scene, given, error)) {
        chosen->build->team_run(1, begin, &(beginning){running, given->keeps_energy});
        if (!running->failed) {
            note_energy(running);
            return running;
        }
        complain(error, "%s", running->why.message);
    }
    dembench_simulation_destroy(running);
    return NULL;
}

void dembench_simulation_destroy(dembench_simulation *running) {
    if (running) {
        running->chosen->build->simulation_destroy(running->sim);
        scene_drop_law(running->chosen->build, &running->scene);
        scene_drop_bodies(&running->scene);
        dembench_destroy(running->chosen);
        free(running);
    }
}

static void advance(const worker *self, void *context) {
    dembench_simulation *running = context;
    const build_module *build = running->chosen->build;
    build->team_set_schedule(running->schedule, running->chunk);
    bool fine =
        build->simulation_advance_in_team(running->sim, running->steps, self, &running->why);
    if (self->thread == 0) {
        running->failed = !fine || !build->simulation_is_finite(running->sim, &running->why);
    }
}

bool dembench_advance(dembench_simulation *running, long steps, dembench_error *error) {
    if (steps < 0) {
        return complain(error, "steps: %ld is not 0 or more", steps);
    }
    running->steps = steps;
    if (!running->failed && !kernels_run(running->chosen, advance, running, error)) {
        return false;
    }
    if (running->failed) {
        return complain(error, "%s", running->why.message);
    }
    note_energy(running);
    return true;
}

void dembench_simulation_bodies(const dembench_simulation *running, dembench_body *bodies) {
    const body_store *store = &running->sim->bodies;
    for (int i = 0; i < store->set.count; i++) {
        vec3 position =
            running->chosen->build->wrapped(&running->scene, store->set.poses[i].position);
        write_body(&store->set, i, position, &bodies[store->ids[i]]);
    }
}

dembench_state dembench_simulation_state(const dembench_simulation *running) {
    const simulation *sim = running->sim;
    energy_balance energy = running->ledger.now;
    if (!sim->keeps_energy) {
        energy_terms terms = {0};
        for (int i = 0; i < sim->bodies.set.moving; i++) {
            running->chosen->build->energy_add_body(&terms, sim->scene, &sim->bodies, i);
        }
        energy = (energy_balance){terms.kinetic, terms.potential, NAN, NAN};
    }
    double dt = sim->scene->dt;
    return (dembench_state){sim->step,
                            dt,
                            (double)sim->step * dt,
                            energy.kinetic,
                            energy.potential,
                            energy.elastic,
                            energy.dissipated};
}
