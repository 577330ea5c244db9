// The cap of a hull: its part beyond a plane. Most contacts with a wall are one, or in a valley a
// cap that is cut in two. The grain's surface in a cap is a few triangles, one in each SIMD lane.
// Which they are depends only on the vertices in the cap, so they can be kept from step to step.
#pragma once

#include "kernels/core/wide.h"
#include "kernels/overlap/polyhedron/walls/at_wall.h"

// The points with normal . x > offset, in the grain's frame.
typedef struct {
    vec3 normal;
    double offset;
} half_space;

// Counter-clockwise from outside. Each of the first two corners is where the plane cuts an edge
// that leaves a vertex of the cap, or with no such edge that vertex. The third is a vertex.
typedef struct {
    wide_vec3 vertex[3], edge[2];
    wide in_section; // 1 if the side between the first two corners is in the plane, or else 0
} cap_lanes;

typedef struct {
    wide_vec3 corner[3];
} triangle_lanes;

// One thread's. It starts as {0}.
typedef struct {
    double *depths;       // of the vertices, beyond the plane
    uint64_t vertices;    // a bit for each in the cap, by its number modulo 64
    struct cap_side *own; // for `cap_outline`
    hull_edge *anchors;   // likewise
    cap_lanes *lanes;     // what that finds
    triangle_lanes *triangles;
    int room; // for so many edges of a hull
} hull_cap;

void cap_reserve(hull_cap *cap, const hull *h);
void cap_free(hull_cap *cap);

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

// After `cap_measure`, fills in `cap->lanes`. Returns how many vectors that takes.
int cap_outline(hull_cap *cap, const hull *h);

WIDE_INLINE void cap_place(triangle_lanes *triangles, const cap_lanes *lanes, int count,
                           half_space beyond) {
    const wide_vec3 normal = wide_vec3_set(beyond.normal);
    for (int i = 0; i < count; i++) {
        for (int k = 0; k < 2; k++) {
            wide depth = wide_vec3_dot(normal, lanes[i].vertex[k]) - beyond.offset;
            wide fall =
                wide_max(-wide_vec3_dot(normal, lanes[i].edge[k]), wide_abs(depth) + 1e-290);
            triangles[i].corner[k] =
                wide_vec3_add_scaled(lanes[i].vertex[k], depth / fall, lanes[i].edge[k]);
        }
        triangles[i].corner[2] = lanes[i].vertex[2];
    }
}

// A cap's volume and its section with the plane, about a point in that plane.
typedef struct {
    wide volume, area;             // six and two times
    wide_vec3 moment, area_moment; // 24 and 6 times the first moments
} cap_sums;

WIDE_INLINE void cap_add_triangle(cap_sums *sums, wide_vec3 a, wide_vec3 b, wide_vec3 c,
                                  wide_vec3 normal, wide in_section) {
    wide_vec3 span = wide_vec3_cross(a, b);
    wide_vec3 both = wide_vec3_add(a, b);
    wide volume = wide_vec3_dot(span, c);
    wide area = in_section * wide_vec3_dot(span, normal);
    sums->volume += volume;
    sums->moment = wide_vec3_add_scaled(sums->moment, volume, wide_vec3_add(both, c));
    sums->area += area;
    sums->area_moment = wide_vec3_add_scaled(sums->area_moment, area, both);
}

WIDE_INLINE double lanes_total(wide value) {
    double sum = wide_lane(&value, 0);
    for (int i = 1; i < WIDE_LANES; i++) {
        sum += wide_lane(&value, i);
    }
    return sum;
}

WIDE_INLINE vec3 vector_total(wide_vec3 v) {
    return (vec3){lanes_total(v.x), lanes_total(v.y), lanes_total(v.z)};
}

WIDE_INLINE shadow_sums shadow_of_cap_sums(const cap_sums *sums, vec3 origin, vec3 normal,
                                           bool with_moment) {
    double volume = lanes_total(sums->volume) * (1.0 / 6);
    double area = lanes_total(sums->area) / 2;
    shadow_sums shadow = {
        volume, vec3_add_scaled(vec3_scale(volume, origin), 1.0 / 24, vector_total(sums->moment)),
        vec3_scale(area, normal)};
    if (with_moment) {
        shadow.area_moment = vec3_cross(
            vec3_add_scaled(vec3_scale(area, origin), 1.0 / 6, vector_total(sums->area_moment)),
            normal);
    }
    return shadow;
}

// The shadow of a facet that has the whole section within it.
WIDE_INLINE shadow_sums shadow_of_cap(const triangle_lanes *triangles, const cap_lanes *lanes,
                                      int count, half_space beyond, bool with_moment) {
    const vec3 first = wide_vec3_lane(triangles->corner, 0);
    const wide_vec3 origin = wide_vec3_set(first);
    cap_sums sums = {0};
    for (int i = 0; i < count; i++) {
        const wide_vec3 *at = triangles[i].corner;
        cap_add_triangle(&sums, wide_vec3_sub(at[0], origin), wide_vec3_sub(at[1], origin),
                         wide_vec3_sub(at[2], origin), wide_vec3_set(beyond.normal),
                         lanes[i].in_section);
    }
    return shadow_of_cap_sums(&sums, first, beyond.normal, with_moment);
}

// The shadow of a facet that has only the part of the section that is `inside` one of its edges.
shadow_sums shadow_of_cut_cap(const triangle_lanes *triangles, const cap_lanes *lanes, int count,
                              half_space beyond, half_space inside, bool with_moment);
