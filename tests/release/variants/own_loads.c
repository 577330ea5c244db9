// An overlap variant for spheres and planes that applies the contact law itself.
#include "kernels/force/hertz_mindlin.h"
#include "kernels/overlap/overlap.h"

#include <stdlib.h>

// With a share other than 1, it hands the law other materials than the scene's.
static const parameter parameters[] = {
    {"stiffness_share", "1", "Multiplies the stiffness", .most = 100},
    {"friction_share", "1", "Multiplies the friction", .most = 100},
    {"damping_share", "1", "Multiplies the damping", .most = 100},
    {0},
};

typedef struct {
    double stiffness, friction, damping;
    contact_stream found;
    contact_material *materials;
    int capacity;
} own_loads;

static void *create(const option_list *options, int threads) {
    (void)threads;
    own_loads *state = allocate(1, sizeof *state);
    state->stiffness = option_number(options, &parameters[0]);
    state->friction = option_number(options, &parameters[1]);
    state->damping = option_number(options, &parameters[2]);
    return state;
}

static void list_contacts(const overlap_job *job, contact_stream *out) {
    const pose *poses = job->bodies->poses;
    for (int p = 0; p < job->pairs->count; p++) {
        body_pair pair = job->pairs->pairs[p];
        double a = poses[pair.a].radius;
        double b = poses[pair.b].radius;
        vec3 way = pair_offset(job->pairs, poses, pair);
        bool plane = job->bodies->shapes[pair.b]->kind == SHAPE_PLANE;
        vec3 normal = plane ? quat_rotate(poses[pair.b].orientation, (vec3){0, 0, -1})
                            : vec3_scale(1 / vec3_length(way), way);
        double depth = a + b - vec3_dot(way, normal);
        if (depth > 0) {
            vec3 arm = vec3_scale(a - depth / 2, normal);
            contacts_add(out, p, &(contact){depth, arm, normal, plane ? a : a * b / (a + b)});
        }
    }
}

static void find_contacts(void *state, const overlap_job *job, const worker *self) {
    (void)state;
    if (self->thread == 0) {
        list_contacts(job, job->contacts);
    }
}

static void apply_law(own_loads *state, const load_job *out) {
    force_job force = *out->force;
    RESERVE(state->materials, state->capacity, force.material_count);
    for (int i = 0; i < force.material_count; i++) {
        contact_material m = force.materials[i];
        state->materials[i] = (contact_material){
            m.compliance / state->stiffness, m.shear_compliance / state->stiffness,
            m.friction * state->friction, m.damping_ratio * state->damping};
    }
    force.materials = state->materials;
    (out->linear ? linear_spring_force : hertz_mindlin_force)(&state->found, &force);
    out->force->too_stiff = force.too_stiff;
}

static void add(load *total, vec3 force, vec3 torque) {
    total->force = vec3_add(total->force, force);
    total->torque = vec3_add(total->torque, torque);
}

// For one thread.
static void find_loads(void *opaque, const overlap_job *job, const load_job *out,
                       const worker *self) {
    (void)self;
    own_loads *state = opaque;
    state->found.count = 0;
    list_contacts(job, &state->found);
    apply_law(state, out);
    *out->contacts_found += state->found.count;
    for (int i = 0; out->totals && i < job->bodies->moving; i++) {
        out->totals[i] = (load){0};
    }
    for (int i = state->found.count - 1; i >= 0; i--) {
        int p = state->found.pair[i];
        body_pair pair = job->pairs->pairs[p];
        const pair_load *one = &out->force->pair_loads[p];
        if (out->totals) {
            add(&out->totals[pair.a], vec3_negate(one->force), one->torque_a);
        }
        if (out->totals && pair.b < job->bodies->moving) {
            add(&out->totals[pair.b], one->force, one->torque_b);
        }
        if (out->kept) {
            contact c = contacts_get(&state->found, i);
            contacts_add(out->kept, p, &c);
        }
    }
}

static void destroy(void *opaque) {
    own_loads *state = opaque;
    contacts_free(&state->found);
    free(state->materials);
    free(state);
}

const overlap_variant overlap_sphere_own_loads = {
    .info = {.name = "own-loads", .description = "Calls the law itself", .parameters = parameters},
    .shape = SHAPE_SPHERE,
    .create = create,
    .find_contacts = find_contacts,
    .find_loads = find_loads,
    .destroy = destroy,
};
