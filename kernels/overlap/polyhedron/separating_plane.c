// A filter (Chen and Matuttis, Appendix B.2): try the plane normal to the line of centres, and
// while it fails, turn it by the two vertices that protrude furthest through it.
#include "kernels/overlap/polyhedron/facing.h"
#include "kernels/overlap/polyhedron/pair_loop.h"

static const parameter parameters[] = {
    {.name = "iterations",
     .fallback = "4",
     .description = "How often the first plane may be turned",
     .least = 0,
     .most = 1000},
    EXACT_PARAMETER,
    {0},
};

// The paper does not say how far the plane turns. At 1 it would pass through both vertices, and at
// 2 they would be as far apart as they overlapped. The middle finds more planes than either.
static const double overshoot = 1.5;

static void *create(const option_list *options, int threads) {
    pair_loop *loop = pair_loop_create(exact_option(options), 0, threads);
    loop->most_tries = 1 + (int)option_number(options, &parameters[0]);
    return loop;
}

static inline vec3 furthest_vertex(const hull *h, vec3 direction) {
    return hull_vertex(h, hull_support(h, direction));
}

static inline bool finds_separating_plane(const candidate *c) {
    const pair_frame *frame = &c->frame;
    if (far_is_plane(frame)) {
        return clear_of_plane(frame);
    }
    vec3 normal = frame->translation;
    for (int tries = 0; tries < c->loop->most_tries; tries++) {
        vec3 v1 = furthest_vertex(frame->near, normal);
        vec3 v2 = far_to_near(frame, furthest_vertex(frame->far, back_from_far(frame, normal)));
        vec3 between = vec3_sub(v2, v1);
        if (vec3_dot(normal, between) > 0) {
            return true;
        }
        double square = vec3_dot(between, between);
        if (square == 0) {
            break;
        }
        normal = vec3_add_scaled(normal, -overshoot * vec3_dot(normal, between) / square, between);
    }
    return false;
}

static void find_contacts(void *state, const overlap_job *job, const worker *self) {
    pair_loop_run(state, job, self, finds_separating_plane, exact_overlap);
}

const overlap_variant overlap_polyhedron_separating_plane = {
    .info = {.name = "separating-plane",
             .description = "Rejects the pairs that a few tries find a separating plane for",
             .counts = FILTER_COUNTS,
             .parameters = parameters},
    .shape = SHAPE_POLYHEDRON,
    .create = create,
    .find_contacts = find_contacts,
    .destroy = pair_loop_destroy,
    .gives_moments = true,
};
