// A filter: bodies are apart if the spheres about their centres of mass are.
#include "kernels/overlap/polyhedron/facing.h"
#include "kernels/overlap/polyhedron/pair_loop.h"

static inline bool spheres_are_apart(const candidate *c) {
    if (far_is_plane(&c->frame)) {
        return view_of_plane(&c->frame).distance > c->frame.size;
    }
    body_pair pair = c->job->pairs->pairs[c->place];
    const pose *poses = c->job->bodies->poses;
    double reach = poses[pair.a].radius + poses[pair.b].radius;
    return vec3_dot(c->frame.offset, c->frame.offset) > reach * reach;
}

static void find_contacts(void *state, const overlap_job *job, const worker *self) {
    pair_loop_run(state, job, self, spheres_are_apart, exact_overlap);
}

const overlap_variant overlap_polyhedron_bounding_sphere = {
    .info = {.name = "bounding-sphere",
             .description = "Rejects the pairs whose bounding spheres are apart",
             .counts = FILTER_COUNTS,
             .parameters = filter_parameters},
    .shape = SHAPE_POLYHEDRON,
    .create = pair_loop_create_filter,
    .find_contacts = find_contacts,
    .destroy = pair_loop_destroy,
    .gives_moments = true,
};
