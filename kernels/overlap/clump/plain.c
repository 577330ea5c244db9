// The reference: every sphere of a clump against every sphere or triangle of the other body.
#include "kernels/contact/clump_sites.h"
#include "kernels/overlap/clump/on_mesh.h"

#include <stdlib.h>

typedef struct {
    int threads;
    struct {
        alignas(CACHE_LINE) pair_contacts found;
    } of_thread[];
} scratch;

// With its centre from the body's, in world axes.
static clump_sphere sphere_of(const body_set *bodies, int body, int sphere) {
    clump_sphere own = clump_of(bodies->shapes[body])->spheres[sphere];
    return (clump_sphere){quat_rotate(bodies->poses[body].orientation, own.centre), own.radius};
}

// The force acts in the middle of the overlap.
static void add_if_touching(pair_contacts *found, clump_sphere own, contact c, double gap) {
    if (c.amount > -gap) {
        c.arm = vec3_add_scaled(own.centre, own.radius - c.amount / 2, c.normal);
        pair_contacts_add(found, c);
    }
}

static void touch_plane(const overlap_job *job, body_pair pair, int i, pair_contacts *found) {
    clump_sphere own = sphere_of(job->bodies, pair.a, i);
    vec3 way = vec3_sub(pair_offset(job->pairs, job->bodies->poses, pair), own.centre);
    vec3 inward = quat_rotate(job->bodies->poses[pair.b].orientation, (vec3){0, 0, -1});
    contact c = {.amount = own.radius - vec3_dot(way, inward),
                 .normal = inward,
                 .extent = own.radius,
                 .site = clump_site(i, 0)};
    add_if_touching(found, own, c, job->gap);
}

static void touch_clump(const overlap_job *job, body_pair pair, int i, pair_contacts *found) {
    clump_sphere own = sphere_of(job->bodies, pair.a, i);
    vec3 offset = pair_offset(job->pairs, job->bodies->poses, pair);
    for (int j = 0; j < clump_of(job->bodies->shapes[pair.b])->count; j++) {
        clump_sphere other = sphere_of(job->bodies, pair.b, j);
        vec3 way = vec3_add(offset, vec3_sub(other.centre, own.centre));
        double distance = vec3_length(way);
        contact c = {.amount = own.radius + other.radius - distance,
                     .normal = distance > 0 ? vec3_scale(1 / distance, way) : (vec3){1, 0, 0},
                     .extent = own.radius * other.radius / (own.radius + other.radius),
                     .site = clump_site(i, j)};
        add_if_touching(found, own, c, job->gap);
    }
}

static void touch_mesh(const overlap_job *job, body_pair pair, int i, pair_contacts *found) {
    clump_sphere own = sphere_of(job->bodies, pair.a, i);
    sphere_at_mesh whole = sphere_at_mesh_of(job->bodies, job->pairs, pair, job->gap);
    sphere_at_mesh s = member_at_mesh(&whole, own);
    for (int32_t t = 0; t < s.mesh->triangle_count; t++) {
        touch_triangle(&s, t, &found->touches);
    }
    add_member_contacts(found, &s, i, own.centre);
}

static void touch_hull(const overlap_job *job, body_pair pair, int i, pair_contacts *found) {
    add_member_on_hull(found, job, pair, i, sphere_of(job->bodies, pair.a, i));
}

static void find_contacts(void *state, const overlap_job *job, const worker *self) {
    static void (*const touch[SHAPE_KINDS])(const overlap_job *, body_pair, int,
                                            pair_contacts *) = {[SHAPE_CLUMP] = touch_clump,
                                                                [SHAPE_PLANE] = touch_plane,
                                                                [SHAPE_MESH] = touch_mesh,
                                                                [SHAPE_POLYHEDRON] = touch_hull};
    pair_contacts *found = &((scratch *)state)->of_thread[self->thread].found;
    OMP(for schedule(runtime) nowait)
    for (int p = 0; p < job->pairs->count; p++) {
        body_pair pair = job->pairs->pairs[p];
        shape_kind other = job->bodies->shapes[pair.b]->kind;
        for (int i = 0; i < clump_of(job->bodies->shapes[pair.a])->count; i++) {
            touch[other](job, pair, i, found);
        }
        pair_contacts_emit(found, p, job->contacts);
    }
}

static void *create(const option_list *options, int threads) {
    (void)options;
    scratch *state = allocate(1, sizeof *state + (size_t)threads * sizeof *state->of_thread);
    state->threads = threads;
    return state;
}

static void destroy(void *opaque) {
    scratch *state = opaque;
    for (int t = 0; t < state->threads; t++) {
        pair_contacts_free(&state->of_thread[t].found);
    }
    free(state);
}

const overlap_variant overlap_clump_plain = {
    .info = {.name = "plain", .description = "Every pair of spheres, without SIMD (the reference)"},
    .shape = SHAPE_CLUMP,
    .create = create,
    .find_contacts = find_contacts,
    .destroy = destroy,
    .reaches_gaps = true,
};
