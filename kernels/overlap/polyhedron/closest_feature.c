// A filter that remembers the closest features of each pair: a vertex, an edge or a face of each
// body. Each step finds the shortest way between last step's features, and walks along the edges
// of both bodies to the vertices that protrude furthest along it. Either these leave a gap, or
// they join the features and the way gets shorter (the step of Gilbert, Johnson and Keerthi).
// Mostly the first try settles it, however many vertices the bodies have.
#include "kernels/overlap/polyhedron/facing.h"
#include "kernels/overlap/polyhedron/pair_loop.h"
#include "kernels/overlap/polyhedron/simplex.h"

// Rounding can lead the walk in a circle where the bodies just touch. The exact method then
// decides.
enum { MOST_TRIES = 32 };

// A walk can stop short where rounding hides the rise of a short edge, so a gap proves nothing
// unless it is this many tolerances wide.
static const double least_gap = 1e4;

// Up to three pairs of vertices span the two features. Four enclose a point that the bodies share.
// All zero is the first vertex of each body.
typedef struct {
    int32_t last; // one less than the number of pairs
    int32_t near[4], far[4];
} features;

static void *create(const option_list *options, int threads) {
    return pair_loop_create(exact_option(options), sizeof(features), threads);
}

// On a convex body, a vertex that protrudes further than its neighbours protrudes furthest.
static inline int walk(const hull *h, int vertex, vec3 direction) {
    double best = vec3_dot(hull_vertex(h, vertex), direction);
    for (int from = -1; from != vertex;) {
        from = vertex;
        for (int k = h->vertex_start[from]; k < h->vertex_start[from + 1]; k++) {
            const hull_edge *edge = &h->edges[h->vertex_edge[k]];
            int neighbour = edge->tail + edge->head - from;
            double reach = vec3_dot(hull_vertex(h, neighbour), direction);
            vertex = reach > best ? neighbour : vertex;
            best = greater(reach, best);
        }
    }
    return vertex;
}

static inline vec3 way_between(const pair_frame *frame, int near, int far) {
    return vec3_sub(far_to_near(frame, hull_vertex(frame->far, far)),
                    hull_vertex(frame->near, near));
}

static inline void keep_only(features *f, vec3 ways[4], unsigned kept) {
    for (f->last = -1; kept; kept &= kept - 1) {
        int k = __builtin_ctz(kept);
        f->last++;
        f->near[f->last] = f->near[k];
        f->far[f->last] = f->far[k];
        ways[f->last] = ways[k];
    }
}

static inline bool walks_clear_of_plane(const pair_frame *frame, features *f) {
    plane_view plane = view_of_plane(frame);
    f->near[0] = walk(frame->near, f->near[0], plane.towards);
    double gap = plane.distance - vec3_dot(hull_vertex(frame->near, f->near[0]), plane.towards);
    return gap > least_gap * frame->tolerance;
}

static inline bool features_are_apart(const candidate *c) {
    const pair_frame *frame = &c->frame;
    features *f = candidate_record(c);
    if (far_is_plane(frame)) {
        return walks_clear_of_plane(frame, f);
    }
    vec3 ways[4] = {0};
    for (int k = 0; k <= f->last; k++) {
        ways[k] = way_between(frame, f->near[k], f->far[k]);
    }
    for (int tries = 0; tries < MOST_TRIES; tries++) {
        nearest_point shortest = nearest_in_simplex(ways, f->last + 1);
        keep_only(f, ways, shortest.corners);
        double length = vec3_length(shortest.at);
        double margin = least_gap * frame->tolerance;
        if (length <= margin || f->last == 3) {
            return false;
        }
        int near = walk(frame->near, f->near[f->last], shortest.at);
        int far = walk(frame->far, f->far[f->last], back_from_far(frame, shortest.at));
        int added = ++f->last;
        f->near[added] = near;
        f->far[added] = far;
        ways[added] = way_between(frame, near, far);
        double gap = vec3_dot(ways[added], shortest.at) / length;
        if (gap > margin) {
            // A vertex that does not shorten the way would only slow the next step down.
            f->last -= gap > length - margin;
            return true;
        }
    }
    return false;
}

static void find_contacts(void *state, const overlap_job *job, const worker *self) {
    pair_loop_run(state, job, self, features_are_apart, exact_overlap);
}

const overlap_variant overlap_polyhedron_closest_feature = {
    .info = {.name = "closest-feature",
             .description = "Rejects pairs by walking on from last step's closest features",
             .counts = FILTER_COUNTS,
             .parameters = filter_parameters},
    .shape = SHAPE_POLYHEDRON,
    .create = create,
    .find_contacts = find_contacts,
    .destroy = pair_loop_destroy,
    .gives_moments = true,
};
