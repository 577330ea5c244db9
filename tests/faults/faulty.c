// A variant of each family and shape that spoils the reference's answer. For one thread.
#include "sim/recipe.h"

#include <stdlib.h>

enum { WHERE, FROM_CALL };
enum { ANYWHERE, AT_PLANES, ACROSS_PERIODS, AMONG_MANY };

static const parameter parameters[] = {
    [WHERE] = {"where", "anywhere", "What it gets wrong",
               .choices = (const char *const[]){"anywhere", "planes", "periods", "many", NULL}},
    [FROM_CALL] = {"from_call", "0", "The first call that is wrong", .most = 1e9},
    {0},
};

typedef struct {
    int where, calls_left;
} faulty;

static void *create(const option_list *options, int threads) {
    (void)threads;
    faulty *f = allocate(1, sizeof *f);
    *f = (faulty){option_choice(options, &parameters[WHERE]),
                  (int)option_number(options, &parameters[FROM_CALL])};
    return f;
}

static bool is_spoilt(const faulty *f, const overlap_job *job, body_pair pair) {
    return f->where == AT_PLANES        ? job->bodies->shapes[pair.b]->kind == SHAPE_PLANE
           : f->where == ACROSS_PERIODS ? pair.image != 0
                                        : true;
}

static void find_contacts(void *state, const overlap_job *job, const worker *self) {
    const overlap_variant *reference = recipe_reference(job->bodies->shapes[0]->kind, 1).overlap;
    void *own = reference->create(NULL, 1);
    reference->find_contacts(own, job, self);
    reference->destroy(own);
    for (int i = 0; i < job->contacts->count; i++) {
        if (is_spoilt(state, job, job->pairs->pairs[job->contacts->pair[i]])) {
            job->contacts->amount[i] *= 1.01;
        }
    }
}

static void find_pairs(void *state, const broadphase_job *job, const worker *self) {
    faulty *f = state;
    const broadphase_variant *reference = recipe_reference(SHAPE_POLYHEDRON, 1).broadphase;
    void *own = reference->create(NULL, 1);
    reference->find_pairs(own, job, self);
    reference->destroy(own);
    if (f->calls_left-- <= 0 && job->found->count > (f->where == AMONG_MANY ? 2 : 0)) {
        job->found->count--;
    }
}

static void forget_torques(void *state, const summation_job *job, const worker *self) {
    (void)state;
    const summation_variant *reference = recipe_reference(SHAPE_POLYHEDRON, 1).summation;
    void *own = reference->create(NULL, 1);
    reference->sum(own, job, self);
    reference->destroy(own);
    for (int i = 0; i < job->moving; i++) {
        job->loads[i].torque = (vec3){0};
    }
}

static void fall_upwards(const integrator_job *job) {
    integrator_job reversed = *job;
    reversed.gravity = vec3_negate(job->gravity);
    recipe_reference(SHAPE_POLYHEDRON, 1).integrator->advance(&reversed);
}

#define INFO                                                                                       \
    { .name = "faulty", .description = "Broken on purpose", .parameters = parameters }
#define OVERLAP_OF(kind)                                                                           \
    { INFO, (kind), .create = create, .find_contacts = find_contacts, .destroy = free }

const overlap_variant overlap_polyhedron_faulty = OVERLAP_OF(SHAPE_POLYHEDRON);
const overlap_variant overlap_sphere_faulty = OVERLAP_OF(SHAPE_SPHERE);
const overlap_variant overlap_polygon_faulty = OVERLAP_OF(SHAPE_POLYGON);
const overlap_variant overlap_ellipsoid_faulty = OVERLAP_OF(SHAPE_ELLIPSOID);
const overlap_variant overlap_polyellipsoid_faulty = OVERLAP_OF(SHAPE_POLYELLIPSOID);
const overlap_variant overlap_clump_faulty = OVERLAP_OF(SHAPE_CLUMP);
const overlap_variant overlap_mesh_faulty = OVERLAP_OF(SHAPE_MESH);
const broadphase_variant broadphase_faulty = {INFO, .create = create, .find_pairs = find_pairs,
                                              .destroy = free};
const summation_variant summation_faulty = {INFO, .create = create, .sum = forget_torques,
                                            .destroy = free};
// With room for whatever the reference remembers.
const integrator_variant integrator_faulty = {INFO, .values = 32, .order = 2, .stability_limit = 2,
                                              .advance = fall_upwards};
