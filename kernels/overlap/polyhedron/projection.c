// A filter (Chen and Matuttis, Appendix B.1): project all vertices on the line of centres. If the
// greatest projection of one body is less than the least of the other, they are apart.
#include "kernels/overlap/polyhedron/facing.h"
#include "kernels/overlap/polyhedron/pair_loop.h"

static inline bool projections_are_apart(const candidate *c) {
    const pair_frame *frame = &c->frame;
    if (far_is_plane(frame)) {
        return clear_of_plane(frame);
    }
    // Both sides scale with the line's length, so it need not be a unit vector.
    vec3 line = frame->translation;
    double greatest_of_near = hull_reach(frame->near, line);
    double least_of_far = vec3_dot(line, line) - hull_reach(frame->far, back_from_far(frame, line));
    return greatest_of_near < least_of_far;
}

static void find_contacts(void *state, const overlap_job *job, const worker *self) {
    pair_loop_run(state, job, self, projections_are_apart, exact_overlap);
}

const overlap_variant overlap_polyhedron_projection = {
    .info = {.name = "projection",
             .description = "Rejects the pairs that are apart along their line of centres",
             .counts = FILTER_COUNTS,
             .parameters = filter_parameters},
    .shape = SHAPE_POLYHEDRON,
    .create = pair_loop_create_filter,
    .find_contacts = find_contacts,
    .destroy = pair_loop_destroy,
    .gives_moments = true,
};
