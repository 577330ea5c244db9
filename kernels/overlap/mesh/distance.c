// The distance of two triangles by brute force: the least of 6 from a vertex to a triangle and 9
// from an edge to an edge, or zero if an edge passes through a face.
//
// Of those 15, the ones that a corner or two creases have a share in become parts. No other can be
// nearer than all of these, and these do not depend on how flat faces are cut into triangles.
#include "kernels/overlap/mesh/lanes.h"

typedef struct {
    wide_vec3 vertex[3], edge[3];
    wide per_squared_length[3];
    wide_vec3 normal;       // of any length
    wide_vec3 along[2];     // the gradients of the shares of edge[0] and of -edge[2] in a point
    const mesh *mesh;       // that they belong to
    const int32_t *numbers; // and their places in it
} triangle_lanes;

// A point in the coordinates of a triangle.
typedef struct {
    wide u, v, height;
} bearing;

WIDE_INLINE void complete(triangle_lanes *t) {
    for (int k = 0; k < 3; k++) {
        t->edge[k] = wide_vec3_sub(t->vertex[(k + 1) % 3], t->vertex[k]);
        t->per_squared_length[k] = wide_inverse(wide_vec3_dot(t->edge[k], t->edge[k]));
    }
    t->normal = wide_vec3_cross(t->edge[2], t->edge[0]);
    wide_vec3 dual = wide_vec3_scale(
        wide_inverse(wide_vec3_dot(t->normal, t->normal) + NEXT_TO_ZERO), t->normal);
    t->along[0] = wide_vec3_cross(dual, t->edge[2]);
    t->along[1] = wide_vec3_cross(dual, t->edge[0]);
}

WIDE_INLINE wide_mask is_within(wide u, wide v) {
    return wide_at_most(wide_set(0), wide_min(wide_min(u, v), 1.0 - u - v));
}

// From a point to the nearest one of edge k.
WIDE_INLINE wide_vec3 way_to_edge(const triangle_lanes *t, int k, wide_vec3 point) {
    wide_vec3 to_start = wide_vec3_sub(t->vertex[k], point);
    wide share = -wide_vec3_dot(to_start, t->edge[k]) * t->per_squared_length[k];
    return wide_vec3_add_scaled(to_start, wide_clamp_to_unit(share), t->edge[k]);
}

// From a point to the nearest one of the triangle.
WIDE_INLINE wide_vec3 way_to_triangle(const triangle_lanes *t, wide_vec3 point, bearing *seen) {
    wide_vec3 arm = wide_vec3_sub(point, t->vertex[0]);
    *seen = (bearing){wide_vec3_dot(arm, t->along[0]), wide_vec3_dot(arm, t->along[1]),
                      wide_vec3_dot(arm, t->normal)};
    wide_vec3 way = wide_vec3_add_scaled(wide_vec3_negate(arm), seen->u, t->edge[0]);
    way = wide_vec3_add_scaled(way, -seen->v, t->edge[2]);
    wide least =
        wide_select(is_within(seen->u, seen->v), wide_vec3_dot(way, way), wide_set(INFINITY));
#pragma GCC unroll 3
    for (int k = 0; k < 3; k++) {
        wide_vec3 other = way_to_edge(t, k, point);
        wide squared = wide_vec3_dot(other, other);
        way = wide_vec3_select(wide_less(squared, least), other, way);
        least = wide_min(squared, least);
    }
    return way;
}

static const mesh_triangle *triangle_in(const triangle_lanes *t, int lane) {
    return &t->mesh->triangles[t->numbers[lane]];
}

typedef struct {
    mesh_meeting *meeting;
    unsigned lanes; // that are in use
    wide least;     // of the squared distances so far
    wide_mask pierced;
} findings;

// The lanes that are within reach.
WIDE_INLINE unsigned note_distance(findings *found, wide squared) {
    double reach = found->meeting->reach;
    found->least = wide_min(squared, found->least);
    return wide_bits(wide_less(squared, wide_set(reach * reach))) & found->lanes;
}

static void add_corners(mesh_meeting *m, const triangle_lanes *own, int k, bool is_a,
                        const triangle_lanes *other, const stored_vec3 *ways, unsigned near) {
    stored_vec3 vertices = store_lanes(own->vertex[k]);
    stored_vec3 normals = store_lanes(other->normal);
    for (; near; near &= near - 1) {
        int lane = __builtin_ctz(near);
        const mesh_triangle *t = triangle_in(own, lane);
        if (t->corners >> k & 1) {
            vec3 corner = stored_lane(&vertices, lane);
            vec3 foot = vec3_add(corner, stored_lane(ways, lane));
            meeting_add_part(m, is_a ? corner : foot, is_a ? foot : corner,
                             stored_lane(&normals, lane),
                             is_a ? 1 + t->vertex[k] : -1 - t->vertex[k]);
        }
    }
}

// The vertices of one triangle against the other, and its edges through the other.
static void vertices_against_face(findings *found, const triangle_lanes *own,
                                  const triangle_lanes *other, bool is_a) {
    bearing seen[3];
    for (int k = 0; k < 3; k++) {
        wide_vec3 way = way_to_triangle(other, own->vertex[k], &seen[k]);
        unsigned near = note_distance(found, wide_vec3_dot(way, way));
        if (near) {
            stored_vec3 ways = store_lanes(way);
            add_corners(found->meeting, own, k, is_a, other, &ways, near);
        }
    }
    for (int k = 0; k < 3; k++) {
        const bearing *p = &seen[k];
        const bearing *q = &seen[(k + 1) % 3];
        wide share = wide_abs(p->height) *
                     wide_inverse(wide_abs(p->height) + wide_abs(q->height) + NEXT_TO_ZERO);
        wide_mask through =
            wide_and(wide_less(p->height * q->height, wide_set(0)),
                     is_within(p->u + share * (q->u - p->u), p->v + share * (q->v - p->v)));
        found->pierced = wide_or(found->pierced, through);
    }
}

// Where the nearest points are ends, the vertices have found them already.
WIDE_INLINE void edge_against_edge(findings *found, const triangle_lanes *a, int i,
                                   const triangle_lanes *b, int j) {
    // An end counts too, or a crease that is cut in two could hide its nearest point in the cut.
    const double half = 0.5 + 1e-9;
    wide_vec3 across = wide_vec3_cross(a->edge[i], b->edge[j]);
    wide across_squared = wide_vec3_dot(across, across);
    wide_vec3 between = wide_vec3_sub(b->vertex[j], a->vertex[i]);
    wide s = wide_vec3_dot(wide_vec3_cross(between, b->edge[j]), across) *
             wide_inverse(across_squared + NEXT_TO_ZERO);
    wide_vec3 way = wide_vec3_add_scaled(between, -s, a->edge[i]);
    wide t = -wide_vec3_dot(way, b->edge[j]) * b->per_squared_length[j];
    way = wide_vec3_add_scaled(way, t, b->edge[j]);
    wide sine_squared = across_squared * a->per_squared_length[i] * b->per_squared_length[j];
    wide_mask counts =
        wide_and(wide_less(wide_set(1e-20), sine_squared),
                 wide_less(wide_max(wide_abs(s - 0.5), wide_abs(t - 0.5)), wide_set(half)));
    unsigned near =
        note_distance(found, wide_select(counts, wide_vec3_dot(way, way), wide_set(INFINITY)));
    if (!near) {
        return;
    }
    stored_vec3 points = store_lanes(wide_vec3_add_scaled(a->vertex[i], s, a->edge[i]));
    stored_vec3 ways = store_lanes(way);
    stored_vec3 normals = store_lanes(across);
    for (; near; near &= near - 1) {
        int lane = __builtin_ctz(near);
        if (triangle_in(a, lane)->creases >> i & triangle_in(b, lane)->creases >> j & 1) {
            vec3 on_a = stored_lane(&points, lane);
            meeting_add_part(found->meeting, on_a, vec3_add(on_a, stored_lane(&ways, lane)),
                             stored_lane(&normals, lane), NO_CORNER);
        }
    }
}

void examine_triangles(mesh_meeting *m, const triangle_batch *batch, double distances[MOST_LANES]) {
    triangle_lanes a;
    triangle_lanes b;
    a.mesh = m->a;
    b.mesh = m->b;
    a.numbers = batch->of_a;
    b.numbers = batch->of_b;
    gather_batch(m, batch, a.vertex, b.vertex);
    complete(&a);
    complete(&b);

    findings found = {m, wide_first_lanes(batch->count), wide_set(INFINITY),
                      wide_mask_from_bits(0)};
    vertices_against_face(&found, &a, &b, true);
    vertices_against_face(&found, &b, &a, false);
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            edge_against_edge(&found, &a, i, &b, j);
        }
    }
    wide distance = wide_select(found.pierced, wide_set(0), wide_sqrt(found.least));
    wide_store(distances, distance);
    unsigned meet = wide_bits(wide_at_most(distance, wide_set(m->tolerance))) & found.lanes;
    for (; meet; meet &= meet - 1) {
        meeting_add_cut(m, batch->of_a[__builtin_ctz(meet)], batch->of_b[__builtin_ctz(meet)]);
    }
}
