// A contact law for the calls of single stages, with its history in the pair table.
#include "kernels/contact/shape_pairs.h"
#include "library/private.h"

// Each mesh by itself, since the user may move any of them alone. Bodies with unequal velocities
// are never joined, and nothing else reads this scene's.
static void weld_meshes(dembench_kernels *k) {
    for (int i = k->bodies.set.moving; i < k->bodies.finite; i++) {
        k->scene.bodies[i].velocity.x = i;
    }
    k->build->scene_weld_walls(&k->scene);
}

static void follow_scene(dembench_kernels *k) {
    for (int i = 0; i < k->scene.body_count; i++) {
        k->bodies.set.shapes[i] = k->build->scene_shape_of(&k->scene, &k->scene.bodies[i]);
        k->bodies.set.materials[i] = k->scene.bodies[i].material;
    }
}

void walls_start(dembench_kernels *k) {
    if (k->scene.law || shape_pairs[k->kind][SHAPE_MESH].by_facets) {
        weld_meshes(k);
    }
    follow_scene(k);
}

void law_free(dembench_kernels *k) {
    k->build->prepared_law_free(&k->law);
    k->law = (prepared_law){0};
    scene_drop_law(k->build, &k->scene);
}

bool dembench_set_law(dembench_kernels *k, const dembench_law *law, dembench_error *error) {
    if (!has_bodies(k, error)) {
        return false;
    }
    pairs_free(k);
    law_free(k);
    bool valid = scene_take_law(k, &k->scene, law, NULL, error);
    if (valid) {
        k->law = k->build->prepare_scene_law(&k->scene);
    } else {
        law_free(k);
    }
    walls_start(k);
    pairs_start(k);
    return valid;
}

bool check_motion(int body, bool moves, double mass, vec3 velocity, vec3 spin,
                  dembench_error *error) {
    if (moves && !(mass > 0 && isnormal(mass))) {
        return complain(error, "body %d needs a positive density", body);
    }
    return isfinite(vec3_dot(velocity, velocity) + vec3_dot(spin, spin)) ||
           complain(error, "body %d needs a finite velocity and spin", body);
}

typedef struct {
    dembench_kernels *kernels;
    force_job job;
} application;

static void apply_to_own_contacts(const worker *self, void *context) {
    const application *a = context;
    dembench_kernels *k = a->kernels;
    thread_results *own = &k->threads[self->thread];
    force_job job = a->job;
    force_loop loop = {.job = &job,
                       .pools = &k->table.pools,
                       .thread = self->thread,
                       .scratch = &own->multi_point};
    k->build->force_loop_run(&loop, &own->contacts);
}

// A contact that the law finds apart has no force. Nor has one with a negative weight, whose force
// is counted with its nearest neighbour's.
static void write_forces(const dembench_kernels *k, double *forces) {
    const pair_table *table = &k->table;
    for (int p = 0, first = 0; p < table->list.count; first = k->contacts_end[p++]) {
        double *of_pair = forces + 3 * (size_t)first;
        memset(of_pair, 0, (size_t)(k->contacts_end[p] - first) * sizeof(vec3));
        if (table->now.touched[p] != k->stamp) {
            continue;
        }
        pair_history held = history_of_pair(&table->pools, pair_table_rows(table, p), k->stamp);
        for (int i = 0; i < held.count; i++) {
            size_t part = held.parts ? (size_t)held.parts[i] : 0;
            vec3_into(of_pair + 3 * part, held.loads ? held.loads[i].force : table->loads[p].force);
        }
    }
}

bool dembench_apply_law(dembench_kernels *k, double dt, dembench_load *loads, double *forces,
                        dembench_error *error) {
    if (!k->law.settings.variant) {
        return complain(error, "no law has been set for these bodies");
    }
    if (!(dt >= 0 && isfinite(dt))) {
        return complain(error, "dt: %g is not 0 or more", dt);
    }
    const body_set *bodies = &k->bodies.set;
    bool valid = has_contacts(k, error);
    for (int i = 0; valid && i < bodies->count; i++) {
        const motion *m = &bodies->motions[i];
        valid =
            check_motion(i, i < bodies->moving, 1 / m->inverse_mass, m->velocity, m->spin, error);
    }
    application a = {k, force_job_of(&k->law, bodies)};
    a.job.pairs = &k->table.list;
    a.job.springs = k->table.now.springs;
    a.job.touched = k->table.now.touched;
    a.job.pair_loads = k->table.loads;
    a.job.now = k->stamp + 1;
    a.job.dt = dt;
    a.job.lag = k->within_step ? k->recipe.integrator->velocity_lag * k->dt : 0;
    a.job.frequency_limit = INFINITY;
    if (!valid || !kernels_run(k, apply_to_own_contacts, &a, error)) {
        return false;
    }
    k->stamp++;
    if (forces) {
        write_forces(k, forces);
    }
    return sum_pair_loads(k, k->table.loads, k->table.now.touched, k->stamp, loads, error);
}
