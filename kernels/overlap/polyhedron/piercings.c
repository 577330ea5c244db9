#include "kernels/overlap/polyhedron/piercings.h"

#include "kernels/core/wide.h"
#include "kernels/overlap/polyhedron/clip.h"
#include "kernels/overlap/polyhedron/moment_sums.h"

#include <stdlib.h>

// An edge of the overlap, in near's frame. Far's faces are numbered on from near's.
typedef struct {
    vec3 tail, head;
    int32_t left, right;
} overlap_edge;

// An end of the piece of the contact line in which two faces meet. It has near's face on its left.
typedef struct {
    vec3 at;
    int32_t near_face, far_face;
} line_end;

struct piercer {
    overlap_edge *edges;
    line_end *starts, *ends; // one of each for each piercing
    vec3 *on_face;           // a point of each face of the overlap
    int edge_count, piercing_count;
    int edge_capacity, start_capacity, end_capacity, face_capacity;
    clipper *fallback;
};

piercer *piercer_create(void) {
    piercer *p = allocate(1, sizeof *p);
    p->fallback = clipper_create();
    return p;
}

void piercer_destroy(piercer *p) {
    clipper_destroy(p->fallback);
    free(p->edges);
    free(p->starts);
    free(p->ends);
    free(p->on_face);
    free(p);
}

// The edges of one body, and the faces of the other.
typedef struct {
    const hull *edges, *faces;
    mat3 rotation; // from the frame of the edges to that of the faces
    vec3 translation;
    bool edges_are_nears;
} meeting;

// For an edge in each lane: the part of it that is inside the other body, from 0 at its tail to 1
// at its head, and the faces that it pierces there (or -1).
typedef struct {
    wide enter, leave;
    wide enter_face, leave_face;
    unsigned inside; // the edges that have such a part
    wide clearance;  // the least distance of an end from any plane
} inner_parts;

// A body is convex, so the point where an edge crosses a face's plane lies within that face
// exactly if it is the edge's last way in, or its first way out, and the way in comes first.
WIDE_INLINE inner_parts cross_every_face(const hull *h, wide_vec3 tail, wide_vec3 head) {
    const wide zero = wide_set(0);
    inner_parts parts = {zero, wide_set(1), wide_set(-1), wide_set(-1), 0, wide_set(INFINITY)};
    wide_mask beyond = wide_mask_from_bits(0);
    for (int f = 0; f < h->face_count; f++) {
        wide_vec3 normal = wide_vec3_set(hull_normal(h, f));
        wide from = wide_vec3_dot(normal, tail) - h->offset[f];
        wide to = wide_vec3_dot(normal, head) - h->offset[f];
        wide crossing = from * wide_inverse(from - to);
        wide_mask enters = wide_and(wide_less(zero, from), wide_less(parts.enter, crossing));
        wide_mask leaves = wide_and(wide_less(zero, to), wide_less(crossing, parts.leave));
        beyond = wide_or(beyond, wide_less(zero, wide_min(from, to)));
        parts.enter = wide_select(enters, crossing, parts.enter);
        parts.enter_face = wide_select(enters, wide_set(f), parts.enter_face);
        parts.leave = wide_select(leaves, crossing, parts.leave);
        parts.leave_face = wide_select(leaves, wide_set(f), parts.leave_face);
        parts.clearance = wide_min(parts.clearance, wide_min(wide_abs(from), wide_abs(to)));
    }
    parts.inside = wide_bits(wide_less(parts.enter, parts.leave)) & ~wide_bits(beyond);
    return parts;
}

// Where an edge leaves the other body through a face, the outline of its left face goes on along
// the contact line, and that of its right face comes from it. For a way in, swap the two.
static void add_piercing(piercer *p, const meeting *m, vec3 at, int left, int right, int face) {
    int k = p->piercing_count++;
    p->starts[k] = m->edges_are_nears ? (line_end){at, left, face} : (line_end){at, face, right};
    p->ends[k] = m->edges_are_nears ? (line_end){at, right, face} : (line_end){at, face, left};
}

static void add_inner_part(piercer *p, const pair_frame *frame, const meeting *m, hull_edge edge,
                           const double part[4]) {
    vec3 tail = hull_vertex(m->edges, edge.tail);
    vec3 head = hull_vertex(m->edges, edge.head);
    int first_own = m->edges_are_nears ? 0 : frame->near->face_count;
    int first_other = frame->near->face_count - first_own;
    if (!m->edges_are_nears) {
        tail = far_to_near(frame, tail);
        head = far_to_near(frame, head);
    }
    vec3 along = vec3_sub(head, tail);
    overlap_edge inner = {vec3_add_scaled(tail, part[0], along),
                          vec3_add_scaled(tail, part[1], along), first_own + edge.left,
                          first_own + edge.right};
    p->edges[p->edge_count++] = inner;
    if (part[2] >= 0) {
        add_piercing(p, m, inner.tail, inner.right, inner.left, first_other + (int)part[2]);
    }
    if (part[3] >= 0) {
        add_piercing(p, m, inner.head, inner.left, inner.right, first_other + (int)part[3]);
    }
}

WIDE_INLINE wide_vec3 placed_vertices(const meeting *m, const int32_t *index) {
    const hull *h = m->edges;
    wide_vec3 own = {wide_gather(h->x, index), wide_gather(h->y, index), wide_gather(h->z, index)};
    return wide_vec3_add(wide_vec3_set(m->translation),
                         wide_mat3_apply(wide_mat3_set(m->rotation), own));
}

// Returns false if a vertex is within rounding of a plane.
static bool try_every_edge(piercer *p, const pair_frame *frame, const meeting *m) {
    const hull_edge *edges = m->edges->edges;
    const int count = m->edges->edge_count;
    for (int first = 0; first < count; first += WIDE_LANES) {
        int32_t tails[WIDE_LANES];
        int32_t heads[WIDE_LANES];
        for (int lane = 0; lane < WIDE_LANES; lane++) {
            hull_edge edge = edges[first + lane < count ? first + lane : first];
            tails[lane] = edge.tail;
            heads[lane] = edge.head;
        }
        inner_parts parts =
            cross_every_face(m->faces, placed_vertices(m, tails), placed_vertices(m, heads));
        if (wide_bits(wide_at_most(parts.clearance, wide_set(frame->shared)))) {
            return false;
        }
        double lanes[4][WIDE_LANES];
        wide_store(lanes[0], parts.enter);
        wide_store(lanes[1], parts.leave);
        wide_store(lanes[2], parts.enter_face);
        wide_store(lanes[3], parts.leave_face);
        for (unsigned bits = parts.inside & wide_first_lanes(count - first); bits;
             bits &= bits - 1) {
            int k = __builtin_ctz(bits);
            add_inner_part(p, frame, m, edges[first + k],
                           (double[]){lanes[0][k], lanes[1][k], lanes[2][k], lanes[3][k]});
        }
    }
    return true;
}

// Returns false if a start has no end, as when two edges cross within rounding of each other.
static bool join_contact_line(piercer *p) {
    int unmatched = p->piercing_count;
    for (const line_end *start = p->starts; unmatched > 0; start++) {
        int k = 0;
        while (p->ends[k].near_face != start->near_face || p->ends[k].far_face != start->far_face) {
            if (++k == unmatched) {
                return false;
            }
        }
        p->edges[p->edge_count++] =
            (overlap_edge){start->at, p->ends[k].at, start->near_face, start->far_face};
        p->ends[k] = p->ends[--unmatched];
    }
    return true;
}

// Returns false if S is so small that it may be only rounding, as between concentric bodies.
static bool measure_contact_line(const piercer *p, const pair_frame *frame, vec3 *area) {
    const overlap_edge *line = p->edges + p->edge_count - p->piercing_count;
    double length = 0;
    *area = (vec3){0, 0, 0};
    for (int k = 0; k < p->piercing_count; k++) {
        vec3 along = vec3_sub(line[k].head, line[k].tail);
        *area = vec3_add_scaled(*area, 0.5, vec3_cross(vec3_sub(line[k].tail, line->tail), along));
        length += fabs(along.x) + fabs(along.y) + fabs(along.z);
    }
    double doubt = MOST_PLAY * frame->flush * length;
    return vec3_dot(*area, *area) >= doubt * doubt;
}

static bool measure_overlap(piercer *p, const pair_frame *frame, vec3 area,
                            overlap_moments *moments) {
    const overlap_edge *end = p->edges + p->edge_count;
    for (const overlap_edge *e = p->edges; e < end; e++) {
        p->on_face[e->left] = p->on_face[e->right] = e->tail;
    }
    moment_sums sums = {.origin = p->edges[0].tail};
    for (const overlap_edge *e = p->edges; e < end; e++) {
        moments_add_tetrahedron(&sums, p->on_face[e->left], e->tail, e->head);
        moments_add_tetrahedron(&sums, p->on_face[e->right], e->head, e->tail);
    }
    if (!moments_finish(&sums, area, 0, moments)) {
        return false;
    }
    for (const overlap_edge *e = end - p->piercing_count; frame->with_moments && e < end; e++) {
        area_moment_add(moments, 1, e->tail, e->head);
    }
    return true;
}

bool pierced_overlap(piercer *p, const pair_frame *frame, overlap_moments *moments,
                     int64_t *fallbacks) {
    int edges = frame->near->edge_count + frame->far->edge_count;
    RESERVE(p->edges, p->edge_capacity, 3 * edges);
    RESERVE(p->starts, p->start_capacity, 2 * edges);
    RESERVE(p->ends, p->end_capacity, 2 * edges);
    RESERVE(p->on_face, p->face_capacity, frame->near->face_count + frame->far->face_count);
    p->edge_count = p->piercing_count = 0;

    meeting nears = {frame->near, frame->far, mat3_transpose(frame->rotation),
                     near_to_far(frame, (vec3){0, 0, 0}), true};
    meeting fars = {frame->far, frame->near, frame->rotation, frame->translation, false};
    vec3 area;
    if (try_every_edge(p, frame, &nears) && try_every_edge(p, frame, &fars) &&
        join_contact_line(p) && measure_contact_line(p, frame, &area)) {
        return p->edge_count > 0 && measure_overlap(p, frame, area, moments);
    }
    ++*fallbacks;
    return clip_overlap(p->fallback, frame, moments);
}
