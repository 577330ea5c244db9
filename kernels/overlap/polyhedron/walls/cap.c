#include "kernels/overlap/polyhedron/walls/cap.h"

#include <stdlib.h>

// An edge of a face that leads into a vertex of the cap.
typedef struct cap_side {
    int32_t face, from, to;
} cap_side;

// A hull has more edges than vertices or faces.
void cap_reserve(hull_cap *cap, const hull *h) {
    if (h->edge_count > cap->room) {
        size_t edges = (size_t)h->edge_count;
        size_t vectors = 2 * edges / WIDE_LANES + 1;
        cap_free(cap);
        *cap = (hull_cap){.depths = allocate(edges, sizeof(double)),
                          .own = allocate(2 * edges, sizeof(cap_side)),
                          .anchors = allocate(edges, sizeof(hull_edge)),
                          .lanes = allocate(vectors, sizeof(cap_lanes)),
                          .triangles = allocate(vectors, sizeof(triangle_lanes)),
                          .room = h->edge_count};
    }
}

void cap_free(hull_cap *cap) {
    free(cap->depths);
    free(cap->own);
    free(cap->anchors);
    free(cap->lanes);
    free(cap->triangles);
}

// Appends those that come from a vertex in the cap, or from one outside. A face's anchor is the
// point that its triangles fan out from: where its outline leaves the cap, if it does.
static int add_sides(hull_cap *cap, const hull *h, int count, bool from_inside) {
    for (int32_t v = 0; v < h->vertex_count; v++) {
        for (int k = h->vertex_start[v]; cap->depths[v] > 0 && k < h->vertex_start[v + 1]; k++) {
            const hull_edge *edge = &h->edges[h->vertex_edge[k]];
            int32_t other = edge->tail + edge->head - v;
            int32_t leaving = edge->tail == v ? edge->left : edge->right;
            if ((cap->depths[other] > 0) == from_inside) {
                cap->anchors[leaving] = (hull_edge){.tail = v, .head = from_inside ? v : other};
                cap->own[count++] = (cap_side){edge->left + edge->right - leaving, other, v};
            }
        }
    }
    return count;
}

static void set_corner(cap_lanes *lanes, int lane, int k, const hull *h, int vertex, int towards) {
    vec3 at = hull_vertex(h, vertex);
    wide_vec3_set_lane(&lanes->vertex[k], lane, at);
    wide_vec3_set_lane(&lanes->edge[k], lane, vec3_sub(hull_vertex(h, towards), at));
}

// The sides that are cut come first, so that the first corner of all lies in the plane. Idle lanes
// get a triangle without an area.
int cap_outline(hull_cap *cap, const hull *h) {
    const int count = add_sides(cap, h, add_sides(cap, h, 0, true), false);
    const int vectors = (count + WIDE_LANES - 1) / WIDE_LANES;
    for (int i = 0; i < vectors * WIDE_LANES; i++) {
        cap_side side = cap->own[i < count ? count - 1 - i : count - 1];
        cap_lanes *lanes = &cap->lanes[i / WIDE_LANES];
        const int lane = i % WIDE_LANES;
        bool cut = !(cap->depths[side.from] > 0);
        hull_edge second = {.tail = cut ? side.to : side.from, .head = side.from};
        hull_edge first = i < count ? cap->anchors[side.face] : second;
        set_corner(lanes, lane, 0, h, first.tail, first.head);
        set_corner(lanes, lane, 1, h, second.tail, second.head);
        wide_vec3_set_lane(&lanes->vertex[2], lane, hull_vertex(h, side.to));
        wide_set_lane(&lanes->in_section, lane, cut && i < count);
    }
    return vectors;
}

// As shadow_add_flank, from the ends of the flank's outer side.
WIDE_INLINE void add_flank(wide_vec3 *area, wide_vec3 *area_moment, half_space beyond, wide_vec3 p,
                           wide_vec3 q) {
    const wide_vec3 normal = wide_vec3_set(vec3_scale(1 / beyond.offset, beyond.normal));
    wide times_p = wide_vec3_dot(normal, p);
    wide times_q = wide_vec3_dot(normal, q);
    wide both = times_p * times_q;
    wide per_both = 1.0 / both;
    wide share_p = (both * times_p - 1.0) * (1.0 / 6);
    wide share_q = (both * times_q - 1.0) * (1.0 / 6);
    wide_vec3 span = wide_vec3_scale(per_both, wide_vec3_cross(p, wide_vec3_sub(q, p)));
    wide_vec3 lever = wide_vec3_add_scaled(wide_vec3_scale(share_p * times_q * per_both, p),
                                           share_q * times_p * per_both, q);
    *area = wide_vec3_add_scaled(*area, share_p + share_q, span);
    *area_moment = wide_vec3_add(*area_moment, wide_vec3_cross(lever, span));
}

// What is kept of a triangle is a fan over what is kept of its sides, from where its outline leaves
// the shadow. The origin is on the facet's edge, so neither the section nor the flank adds volume.
shadow_sums shadow_of_cut_cap(const triangle_lanes *triangles, const cap_lanes *lanes, int count,
                              half_space beyond, half_space inside, bool with_moment) {
    const vec3 flank =
        vec3_add_scaled(inside.normal, -inside.offset / beyond.offset, beyond.normal);
    const vec3 first = wide_vec3_lane(triangles->corner, 0);
    const vec3 on_edge = vec3_add_scaled(first, -vec3_dot(flank, first), inside.normal);
    const wide_vec3 origin = wide_vec3_set(on_edge);
    cap_sums sums = {0};
    wide_vec3 flank_area = {0};
    wide_vec3 flank_moment = {0};
    for (int i = 0; i < count; i++) {
        wide_vec3 at[3];
        wide heights[3];
        for (int k = 0; k < 3; k++) {
            at[k] = wide_vec3_sub(triangles[i].corner[k], origin);
            heights[k] = wide_vec3_dot(wide_vec3_set(flank), at[k]);
        }
        wide_vec3 from[3];
        wide_vec3 to[3];
        wide_vec3 leaves = at[0];
        wide_vec3 returns = at[0];
#pragma GCC unroll 3
        for (int k = 0; k < 3; k++) {
            const int next = (k + 1) % 3;
            const wide zero = wide_set(0);
            wide_mask kept = wide_less(zero, heights[k]);
            wide_mask next_kept = wide_less(zero, heights[next]);
            wide share =
                wide_abs(heights[k]) / (wide_abs(heights[k]) + wide_abs(heights[next]) + 1e-290);
            wide_vec3 cut = wide_vec3_add_scaled(at[k], share, wide_vec3_sub(at[next], at[k]));
            // A side that is all outside shrinks to the origin, where it adds exactly nothing.
            cut = wide_vec3_select(wide_or(kept, next_kept), cut, (wide_vec3){0});
            from[k] = wide_vec3_select(kept, at[k], cut);
            to[k] = wide_vec3_select(next_kept, at[next], cut);
            leaves =
                wide_vec3_select(wide_and(kept, wide_at_most(heights[next], zero)), cut, leaves);
            returns =
                wide_vec3_select(wide_and(next_kept, wide_at_most(heights[k], zero)), cut, returns);
        }
#pragma GCC unroll 3
        for (int k = 0; k < 3; k++) {
            cap_add_triangle(&sums, from[k], to[k], leaves, wide_vec3_set(beyond.normal),
                             k == 0 ? lanes[i].in_section : wide_set(0));
        }
        add_flank(&flank_area, &flank_moment, beyond, wide_vec3_add(leaves, origin),
                  wide_vec3_add(returns, origin));
    }
    shadow_sums shadow = shadow_of_cap_sums(&sums, on_edge, beyond.normal, with_moment);
    shadow.area = vec3_add(shadow.area, vector_total(flank_area));
    if (with_moment) {
        shadow.area_moment = vec3_add(shadow.area_moment, vector_total(flank_moment));
    }
    return shadow;
}
