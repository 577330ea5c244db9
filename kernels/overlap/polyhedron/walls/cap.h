// The cap of a hull: its part beyond a plane. Most contacts with a wall are one, or in a valley a
// cap that is cut in two.
#pragma once

#include "kernels/core/wide.h"
#include "kernels/overlap/polyhedron/moment_sums.h"
#include "kernels/overlap/polyhedron/walls/at_wall.h"

#include <stdlib.h>

// The points with normal . x > offset, in the grain's frame.
typedef struct {
    vec3 normal;
    double offset;
} half_space;

// Counter-clockwise from outside. Each point of the cap is the b or the c of one.
typedef struct {
    vec3 a, b, c;
} cap_triangle;

// One thread's. It starts as {0}.
typedef struct {
    // The grain's surface in the cap. The first `cuts` have their side from a to b in the plane.
    cap_triangle *triangles;
    int count, cuts;
    uint64_t vertices; // a bit for each in the cap, by its number modulo 64
    double *depths;
    int32_t *faces; // of each triangle
    vec3 *anchors;  // for each face, the point that its triangles fan out from
    int room;       // for so many edges of a hull
} hull_cap;

static inline void cap_free(hull_cap *cap) {
    free(cap->triangles);
    free(cap->depths);
    free(cap->faces);
    free(cap->anchors);
}

// A hull has more edges than vertices or faces.
static inline void cap_reserve(hull_cap *cap, const hull *h) {
    if (h->edge_count > cap->room) {
        size_t edges = (size_t)h->edge_count;
        cap_free(cap);
        *cap = (hull_cap){.triangles = allocate(2 * edges, sizeof(cap_triangle)),
                          .depths = allocate(edges, sizeof(double)),
                          .faces = allocate(2 * edges, sizeof(int32_t)),
                          .anchors = allocate(edges, sizeof(vec3)),
                          .room = h->edge_count};
    }
}

// Measures the vertices, and returns the greatest depth beyond the plane.
WIDE_INLINE double cap_measure(hull_cap *cap, const hull *h, half_space beyond) {
    wide_vec3 normal = wide_vec3_set(beyond.normal);
    wide deepest = wide_set(-INFINITY);
    uint64_t vertices = 0;
    for (int v = 0; v < h->vertex_count; v += WIDE_LANES) {
        wide depth =
            wide_vec3_dot(normal, wide_vec3_load(h->x + v, h->y + v, h->z + v)) - beyond.offset;
        unsigned bits =
            wide_bits(wide_less(wide_set(0), depth)) & wide_first_lanes(h->vertex_count - v);
        wide_store(cap->depths + v, depth);
        deepest = wide_max(deepest, depth);
        vertices |= (uint64_t)bits << (v % 64);
    }
    cap->vertices = vertices;
    return wide_greatest(deepest);
}

// Each edge that leads into a vertex of the cap makes a triangle with its face's anchor. That is
// where the face's outline leaves the cap, if it does.
WIDE_INLINE void cap_cut_round(hull_cap *cap, const hull *h, int v, int *inner) {
    const double *depths = cap->depths;
    const vec3 at = hull_vertex(h, v);
    for (int k = h->vertex_start[v]; k < h->vertex_start[v + 1]; k++) {
        const hull_edge *edge = &h->edges[h->vertex_edge[k]];
        int other = edge->tail + edge->head - v;
        int32_t leaving = edge->tail == v ? edge->left : edge->right;
        int32_t entering = edge->left + edge->right - leaving;
        vec3 from = hull_vertex(h, other);
        int place = depths[other] > 0 ? --*inner : cap->cuts++;
        if (!(depths[other] > 0)) {
            from = vec3_add_scaled(at, depths[v] / (depths[v] - depths[other]), vec3_sub(from, at));
            cap->anchors[leaving] = from;
        }
        cap->triangles[place].b = from;
        cap->triangles[place].c = at;
        cap->faces[place] = entering;
    }
}

// Whether the whole of a face is in the cap.
static inline bool cap_holds_face(const hull_cap *cap, const hull *h, int f) {
    int c = h->face_start[f];
    while (c < h->face_start[f + 1] && cap->depths[h->corner_vertex[c]] > 0) {
        c++;
    }
    return c == h->face_start[f + 1];
}

// Finds the triangles, after `cap_measure`.
WIDE_INLINE void cap_cut(hull_cap *cap, const hull *h) {
    const int end = 2 * h->edge_count;
    int inner = end; // the triangles of uncut edges are gathered from there downwards
    cap->cuts = 0;
    for (uint64_t bits = cap->vertices; bits; bits &= bits - 1) {
        for (int v = __builtin_ctzll(bits); v < h->vertex_count; v += 64) {
            if (cap->depths[v] > 0) {
                cap_cut_round(cap, h, v, &inner);
            }
        }
    }
    for (cap->count = 0; cap->count < cap->cuts; cap->count++) {
        cap->triangles[cap->count].a = cap->anchors[cap->faces[cap->count]];
    }
    for (int i = inner; i < end; i++) {
        int f = cap->faces[i];
        cap_triangle t = cap->triangles[i];
        t.a = cap_holds_face(cap, h, f) ? hull_vertex(h, h->corner_vertex[h->face_start[f]])
                                        : cap->anchors[f];
        cap->triangles[cap->count++] = t;
    }
}

// A cap's volume and its section with the plane, about a point in that plane.
typedef struct {
    moment_sums solid;
    double area;      // twice the section's
    vec3 area_moment; // six times its first moment
} cap_sums;

WIDE_INLINE void section_add(cap_sums *sums, vec3 normal, vec3 p, vec3 q) {
    p = vec3_sub(p, sums->solid.origin);
    q = vec3_sub(q, sums->solid.origin);
    double area = vec3_dot(normal, vec3_cross(p, q));
    sums->area += area;
    sums->area_moment = vec3_add_scaled(sums->area_moment, area, vec3_add(p, q));
}

WIDE_INLINE shadow_sums shadow_of_cap_sums(const cap_sums *sums, vec3 normal) {
    vec3 origin = sums->solid.origin;
    double volume = sums->solid.volume * (1.0 / 6);
    double area = sums->area / 2;
    vec3 lever = vec3_add_scaled(vec3_scale(area, origin), 1.0 / 6, sums->area_moment);
    return (shadow_sums){volume,
                         vec3_add_scaled(vec3_scale(volume, origin), 1.0 / 24, sums->solid.moment),
                         vec3_scale(area, normal), vec3_cross(lever, normal)};
}

// The shadow of a facet that has the whole section within it.
WIDE_INLINE shadow_sums shadow_of_cap(const hull_cap *cap, half_space beyond) {
    const cap_triangle *t = cap->triangles;
    cap_sums sums = {.solid.origin = t->b};
    for (int i = 0; i < cap->cuts; i++) {
        moments_add_tetrahedron(&sums.solid, t[i].a, t[i].b, t[i].c);
        section_add(&sums, beyond.normal, t[i].a, t[i].b);
    }
    for (int i = cap->cuts; i < cap->count; i++) {
        moments_add_tetrahedron(&sums.solid, t[i].a, t[i].b, t[i].c);
    }
    return shadow_of_cap_sums(&sums, beyond.normal);
}

// The shadow of a facet that has only the part of the section that is `inside` one of its edges.
static inline shadow_sums shadow_of_cut_cap(const hull_cap *cap, half_space beyond,
                                            half_space inside) {
    const double per_offset = 1 / beyond.offset;
    // The normal of the flank, whose plane holds the centre and the edge.
    const vec3 flank = vec3_add_scaled(inside.normal, -inside.offset * per_offset, beyond.normal);
    const vec3 first = cap->triangles->b;
    cap_sums sums = {.solid.origin =
                         vec3_add_scaled(first, -vec3_dot(flank, first), inside.normal)};
    shadow_sums flanks = {0};
    for (int i = 0; i < cap->count; i++) {
        const vec3 corners[4] = {cap->triangles[i].a, cap->triangles[i].b, cap->triangles[i].c,
                                 cap->triangles[i].a};
        double heights[4];
        for (int k = 0; k < 3; k++) {
            heights[k] = vec3_dot(flank, corners[k]);
        }
        heights[3] = heights[0];
        vec3 kept[4];
        vec3 ends[2]; // where the outline leaves the shadow, and where it returns
        int count = 0;
        int crossings = 0;
        for (int k = 0; k < 3; k++) {
            if (heights[k] > 0) {
                kept[count++] = corners[k];
            }
            if ((heights[k] > 0) != (heights[k + 1] > 0)) {
                kept[count++] = ends[heights[k + 1] > 0] =
                    vec3_add_scaled(corners[k], heights[k] / (heights[k] - heights[k + 1]),
                                    vec3_sub(corners[k + 1], corners[k]));
                crossings++;
            }
        }
        for (int k = 2; k < count; k++) {
            moments_add_tetrahedron(&sums.solid, kept[0], kept[k - 1], kept[k]);
        }
        if (i < cap->cuts && (heights[0] > 0 || heights[1] > 0)) {
            section_add(&sums, beyond.normal, kept[0], kept[1]);
        }
        if (crossings > 0) {
            double p = (vec3_dot(beyond.normal, ends[0]) - beyond.offset) * per_offset;
            double q = (vec3_dot(beyond.normal, ends[1]) - beyond.offset) * per_offset;
            shadow_add_flank(&flanks, vec3_scale(1 / (1 + p), ends[0]),
                             vec3_scale(1 / (1 + q), ends[1]), p, q);
        }
    }
    shadow_sums shadow = shadow_of_cap_sums(&sums, beyond.normal);
    shadow_add(&shadow, 1, &flanks);
    return shadow;
}
