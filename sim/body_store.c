#include "sim/body_store.h"

#include "kernels/summation/summation.h"
#include "sim/scene/walls.h"
#include "sim/spatial_order.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    body_store *store;
    const scene *scene;
} filling;

static void fill_body(body_store *store, const scene *s, int i) {
    const scene_body *body = &s->bodies[store->ids[i]];
    const shape *form = scene_shape_of(s, body);
    double density = s->materials[body->material].density;
    bool plane = form->kind == SHAPE_PLANE;
    store->set.poses[i] = (pose){body->position, plane ? 0 : form->radius, body->orientation};
    store->set.motions[i] = (motion){.velocity = body->velocity, .spin = body->spin};
    store->set.shapes[i] = form;
    store->set.materials[i] = body->material;
    store->inertias[i] = (inertia){0};
    store->loads[i] = (load){0};
    if (body->fixed) {
        store->fixed_at_start[i - store->set.moving] = *body;
        return;
    }
    vec3 moments = vec3_scale(density, form->inertia);
    store->inertias[i].inverse = (vec3){1 / moments.x, 1 / moments.y, 1 / moments.z};
    store->set.motions[i].inverse_mass = 1 / (density * form->volume);
    store->set.motions[i].least_arm = 0.1 * shape_equivalent_radius(form);
}

static void fill_own_bodies(const worker *self, void *context) {
    const filling *f = context;
    body_store *store = f->store;
    range own = own_bodies(self, store->set.moving);
    for (int i = own.begin; i < own.end; i++) {
        fill_body(store, f->scene, i);
        if (i % MOST_LANES == 0) {
            memset(integrator_memory(store->memory, store->values, i), 0,
                   (size_t)store->values * MOST_LANES * sizeof(double));
        }
    }
}

static void list_ids(body_store *store, const scene *s) {
    enum { MOVING, FIXED, PLANE };
    int count = 0;
    for (int group = MOVING; group <= PLANE; group++) {
        store->finite = count;
        for (int id = 0; id < s->body_count; id++) {
            const scene_body *body = &s->bodies[id];
            if (group == (s->shapes[body->shape]->kind == SHAPE_PLANE ? PLANE
                          : body->fixed                               ? FIXED
                                                                      : MOVING)) {
                store->ids[count++] = id;
            }
        }
        store->set.moving = group == MOVING ? count : store->set.moving;
    }
}

void body_store_create(body_store *store, const scene *s, int values, int threads) {
    size_t n = (size_t)s->body_count;
    *store = (body_store){
        .set = {.count = s->body_count,
                .poses = allocate_untouched(n, sizeof(pose)),
                .motions = allocate_untouched(n, sizeof(motion)),
                .shapes = allocate_untouched(n, sizeof(shape *)),
                .materials = allocate_untouched(n, sizeof(int32_t))},
        .ids = allocate(n, sizeof(int32_t)),
        .inertias = allocate_untouched(n, sizeof(inertia)),
        .loads = allocate_untouched(n, sizeof(load)),
        .memory = allocate_untouched((n + MOST_LANES) * (size_t)values, sizeof(double)),
        .values = values,
    };
    list_ids(store, s);
    store->fixed_at_start = allocate(n - (size_t)store->set.moving, sizeof(scene_body));
    filling f = {store, s};
    if (!team_run(threads, fill_own_bodies, &f)) {
        fill_own_bodies(&(worker){.threads = 1}, &f);
    }
    for (int i = store->set.moving; i < s->body_count; i++) {
        fill_body(store, s, i);
    }
    body_store_place_fixed(store, 0);
}

void body_store_free(body_store *store) {
    free(store->set.poses);
    free(store->set.motions);
    free(store->set.shapes);
    free(store->set.materials);
    free(store->ids);
    free(store->inertias);
    free(store->loads);
    free(store->memory);
    free(store->fixed_at_start);
}

int32_t *body_store_places(const body_store *store) {
    int32_t *places = allocate((size_t)store->set.count, sizeof *places);
    for (int i = 0; i < store->set.count; i++) {
        places[store->ids[i]] = i;
    }
    return places;
}

static bool same_vec3(vec3 a, vec3 b) {
    return a.x == b.x && a.y == b.y && a.z == b.z;
}

// From the start, not from the last step, so that no error builds up.
void body_store_place_fixed(body_store *store, double elapsed) {
    vec3 spin = {0};
    quat turn = QUAT_IDENTITY;
    for (int i = store->set.moving; i < store->set.count; i++) {
        const scene_body *body = &store->fixed_at_start[i - store->set.moving];
        if (!same_vec3(body->spin, spin)) {
            spin = body->spin;
            turn = quat_from_turn(vec3_scale(elapsed, spin));
        }
        vec3 arm = vec3_sub(body->position, body->pivot);
        vec3 turned = quat_rotate(turn, arm);
        vec3 moved = vec3_add_scaled(vec3_sub(turned, arm), elapsed, body->velocity);
        store->set.poses[i].position = vec3_add(body->position, moved);
        store->set.poses[i].orientation = quat_multiply(turn, body->orientation);
        store->set.motions[i].velocity = vec3_add(body->velocity, vec3_cross(spin, turned));
    }
}

// The centre of a body that turns about a pivot is accelerated towards it. This form undoes
// exactly what the force loop adds for the lag, so no force depends on where that centre is.
void body_store_delay_fixed(body_store *store, double lag) {
    for (int i = store->set.moving; i < store->set.count; i++) {
        motion *m = &store->set.motions[i];
        vec3 of_pivot = store->fixed_at_start[i - store->set.moving].velocity;
        vec3 turning = vec3_sub(m->velocity, of_pivot);
        vec3 earlier = vec3_add_scaled(turning, -lag, vec3_cross(m->spin, turning));
        m->velocity =
            vec3_add_scaled(of_pivot, 1 / (1 + lag * lag * vec3_dot(m->spin, m->spin)), earlier);
    }
}

void periods_beyond(const scene *s, vec3 position, double periods[3]) {
    for (int k = 0; k < 3; k++) {
        double within = (vec3_component(position, k) - s->low[k]) / (s->high[k] - s->low[k]);
        periods[k] = s->periodic[k] ? floor(within) : 0;
    }
}

static vec3 excess(const scene *s, vec3 position) {
    double by[3];
    periods_beyond(s, position, by);
    for (int k = 0; k < 3; k++) {
        by[k] = s->periodic[k] ? by[k] * (s->high[k] - s->low[k]) : 0;
    }
    return (vec3){by[0], by[1], by[2]};
}

vec3 wrapped(const scene *s, vec3 position) {
    return vec3_sub(position, excess(s, position));
}

// In place, so that the pages stay where they were first touched.
static void permute(void *array, size_t size, const int32_t *order, int count, char *scratch) {
    memcpy(scratch, array, (size_t)count * size);
    for (int i = 0; i < count; i++) {
        memcpy((char *)array + (size_t)i * size, scratch + (size_t)order[i] * size, size);
    }
}

static void permute_memory(body_store *store, const int32_t *order, double *scratch) {
    for (int value = 0; value < store->values; value++) {
        double *row = store->memory + (ptrdiff_t)value * MOST_LANES;
        for (int i = 0; i < store->set.moving; i++) {
            scratch[i] = *integrator_memory(row, store->values, order[i]);
        }
        for (int i = 0; i < store->set.moving; i++) {
            *integrator_memory(row, store->values, i) = scratch[i];
        }
    }
}

void body_store_renumber(body_store *store, const scene *s, int32_t *places) {
    body_set *set = &store->set;
    for (int i = 0; i < store->finite; i++) {
        vec3 back = excess(s, set->poses[i].position);
        set->poses[i].position = vec3_sub(set->poses[i].position, back);
        if (i >= set->moving) {
            scene_body *body = &store->fixed_at_start[i - set->moving];
            body->position = vec3_sub(body->position, back);
            body->pivot = vec3_sub(body->pivot, back);
        }
    }
    int32_t *order = spatial_order(set->poses, set->moving);
    void *scratch = allocate_untouched((size_t)set->moving, CACHE_LINE);
    permute(set->poses, sizeof(pose), order, set->moving, scratch);
    permute(set->motions, sizeof(motion), order, set->moving, scratch);
    permute(set->shapes, sizeof(shape *), order, set->moving, scratch);
    permute(set->materials, sizeof(int32_t), order, set->moving, scratch);
    permute(store->ids, sizeof(int32_t), order, set->moving, scratch);
    permute(store->inertias, sizeof(inertia), order, set->moving, scratch);
    permute_memory(store, order, scratch);
    for (int i = 0; i < set->count; i++) {
        places[i < set->moving ? order[i] : i] = i;
    }
    free(scratch);
    free(order);
}

void body_store_export(const body_store *store, double elapsed, scene_body *bodies) {
    for (int i = 0; i < store->set.count; i++) {
        scene_body *body = &bodies[store->ids[i]];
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
}
