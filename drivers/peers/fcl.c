// FCL's distance query: the two nearest points of a pair of meshes, by its bounding hierarchies.

#include "drivers/peers/fcl_adapter.h"
#include "kernels/overlap/mesh/meeting.h"
#include "kernels/overlap/pair_memory.h"

#include <float.h>
#include <search.h>
#include <stdlib.h>

enum { VOLUME, CUTOFF };

static const parameter parameters[] = {
    [VOLUME] = {"fcl_volume", "rss", "The bounding volume of FCL's hierarchies",
                .choices = (const char *const[]){"rss", "obbrss", "kios", NULL}},
    [CUTOFF] = {"fcl_cutoff", "true", "Whether FCL may leave out what is beyond the margins",
                .choices = (const char *const[]){"false", "true", NULL}},
    {0},
};

typedef struct {
    const mesh *of;
    fcl_model *model;
} known_model;

typedef struct {
    mesh_team team;
    fcl_volume volume;
    bool cutoff;
    double scale;       // FCL's tolerances are absolute, so it gets the first grain at unit size
    void *known;        // a search tree of known_model
    pair_memory models; // of each pair's a and b
} fcl_state;

static fcl_model *build_model(const fcl_state *state, const mesh *m) {
    vec3 *vertices = allocate((size_t)m->vertex_count, sizeof *vertices);
    int32_t(*triangles)[3] = allocate((size_t)m->triangle_count, sizeof *triangles);
    for (int v = 0; v < m->vertex_count; v++) {
        vertices[v] = vec3_scale(state->scale, m->vertices[v]);
    }
    for (int t = 0; t < m->triangle_count; t++) {
        for (int k = 0; k < 3; k++) {
            triangles[t][k] = m->triangles[t].vertex[k];
        }
    }
    fcl_model *model = fcl_model_create(state->volume, &vertices->x, m->vertex_count, *triangles,
                                        m->triangle_count);
    free(triangles);
    free(vertices);
    return model;
}

static int compare_models(const void *first, const void *second) {
    uintptr_t p = (uintptr_t)((const known_model *)first)->of;
    uintptr_t q = (uintptr_t)((const known_model *)second)->of;
    return (p > q) - (p < q);
}

static const fcl_model *model_of(const fcl_state *state, const mesh *m) {
    known_model **found =
        (known_model **)tfind(&(known_model){m, NULL}, &state->known, compare_models);
    return found ? (*found)->model : NULL;
}

// In the cold frame, as our own hierarchies are built with the scene.
static void build_models(fcl_state *state, const body_set *bodies) {
    state->scale = state->known ? state->scale : 1 / bodies->poses[0].radius;
    for (int i = 0; i < bodies->count; i++) {
        const mesh *m = bodies->shapes[i]->kind == SHAPE_MESH ? mesh_of(bodies->shapes[i]) : NULL;
        if (m && !model_of(state, m)) {
            known_model *entry = allocate(1, sizeof *entry);
            *entry = (known_model){m, build_model(state, m)};
            if (!tsearch(entry, &state->known, compare_models)) {
                out_of_memory(sizeof *entry);
            }
        }
    }
}

typedef struct {
    const fcl_model *a, *b;
} pair_models;

static void search(void *opaque, mesh_meeting *m, int place, int64_t *counts) {
    (void)counts;
    const fcl_state *state = opaque;
    pair_models *models = pair_memory_at(&state->models, place);
    if (!models->a) {
        *models = (pair_models){model_of(state, m->a), model_of(state, m->b)};
    }
    const mat3 *r = &m->rotation;
    vec3 offset = vec3_scale(state->scale, m->offset);
    double reach = state->scale * m->reach;
    fcl_query query = {models->a,
                       models->b,
                       {r->x.x, r->x.y, r->x.z, r->y.x, r->y.y, r->y.z, r->z.x, r->z.y, r->z.z},
                       {offset.x, offset.y, offset.z},
                       state->cutoff ? reach : DBL_MAX};
    double a[3];
    double b[3];
    double distance = fcl_distance(&query, a, b);
    if (distance < reach) {
        // Of triangles that cross, its points are any two.
        vec3 on_a = vec3_scale(1 / state->scale, (vec3){a[0], a[1], a[2]});
        vec3 on_b = vec3_scale(1 / state->scale, (vec3){b[0], b[1], b[2]});
        meeting_add_part(m, on_a, distance > 0 ? on_b : on_a, m->offset, NO_CORNER);
    }
}

static void find_contacts(void *opaque, const overlap_job *job, const worker *self) {
    fcl_state *state = opaque;
    if (state->models.version != job->pairs->version && self->thread == 0 &&
        (!state->known || job->pairs->renumbered)) {
        build_models(state, job->bodies);
    }
    pair_memory_follow(&state->models, job->pairs, self);
    mesh_find_contacts(search, state, job, self);
}

static void *create(const option_list *options, int threads) {
    fcl_state *state = mesh_team_create(sizeof *state, threads);
    state->volume = (fcl_volume)option_choice(options, &parameters[VOLUME]);
    state->cutoff = option_choice(options, &parameters[CUTOFF]) == 1;
    state->models.size = sizeof(pair_models);
    return state;
}

static void forget_model(void *entry) {
    fcl_model_destroy(((known_model *)entry)->model);
    free(entry);
}

static void destroy(void *opaque) {
    fcl_state *state = opaque;
    tdestroy(state->known, forget_model);
    pair_memory_free(&state->models);
    mesh_team_destroy(state);
}

const overlap_variant overlap_mesh_fcl = {
    .info = {.name = "fcl",
             .description = "FCL's distance query: the nearest points, not every contact",
             .peer = true,
             .parameters = parameters},
    .shape = SHAPE_MESH,
    .depth_only = true,
    .create = create,
    .find_contacts = find_contacts,
    .destroy = destroy,
};
