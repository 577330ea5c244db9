// The reference: one pair at a time, straight from the definitions.
#include "kernels/overlap/sphere/on_hull.h"
#include "kernels/overlap/sphere/on_mesh.h"

// The force acts in the middle of the overlap.
static contact contact_along(vec3 normal, double radius, double depth, double reduced_radius) {
    return (contact){depth, vec3_scale(radius - depth / 2, normal), normal, reduced_radius};
}

static contact contact_of(const overlap_job *job, body_pair pair) {
    const pose *a = &job->bodies->poses[pair.a];
    const pose *b = &job->bodies->poses[pair.b];
    vec3 offset = pair_offset(job->pairs, job->bodies->poses, pair);
    if (job->bodies->shapes[pair.b]->kind == SHAPE_PLANE) {
        vec3 inward = quat_rotate(b->orientation, (vec3){0, 0, -1});
        return contact_along(inward, a->radius, a->radius - vec3_dot(offset, inward), a->radius);
    }
    if (job->bodies->shapes[pair.b]->kind == SHAPE_POLYHEDRON) {
        return sphere_on_hull(job->bodies->shapes[pair.b]->hull, b->orientation, offset, a->radius,
                              job->gap);
    }
    double distance = vec3_length(offset);
    vec3 normal = distance > 0 ? vec3_scale(1 / distance, offset) : (vec3){1, 0, 0};
    return contact_along(normal, a->radius, a->radius + b->radius - distance,
                         a->radius * b->radius / (a->radius + b->radius));
}

static void find_contacts(void *state, const overlap_job *job, const worker *self) {
    (void)state;
    (void)self;
    OMP(for schedule(runtime) nowait)
    for (int p = 0; p < job->pairs->count; p++) {
        body_pair pair = job->pairs->pairs[p];
        if (job->bodies->shapes[pair.b]->kind == SHAPE_MESH) {
            sphere_at_mesh s = sphere_at_mesh_of(job->bodies, job->pairs, pair, job->gap);
            add_contacts_of_every_triangle(&s, p, job->contacts);
            continue;
        }
        contact found = contact_of(job, pair);
        if (found.amount > -job->gap) {
            contacts_add(job->contacts, p, &found);
        }
    }
}

static void *create(const option_list *options, int threads) {
    (void)options;
    (void)threads;
    return NULL;
}

static void destroy(void *state) {
    (void)state;
}

const overlap_variant overlap_sphere_plain = {
    .info = {.name = "plain", .description = "One pair at a time, without SIMD (the reference)"},
    .shape = SHAPE_SPHERE,
    .create = create,
    .find_contacts = find_contacts,
    .destroy = destroy,
    .reaches_gaps = true,
};
