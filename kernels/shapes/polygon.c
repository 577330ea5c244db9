#include "kernels/shapes/polygon.h"

#include "kernels/core/memory.h"

#include <float.h>
#include <stdlib.h>

static int by_x_then_y(const void *first, const void *second) {
    const vec2 *a = first;
    const vec2 *b = second;
    return a->x != b->x ? (a->x > b->x) - (a->x < b->x) : (a->y > b->y) - (a->y < b->y);
}

// Whether b lies farther than `tolerance` outside the line from a to c.
static bool bulges(vec2 a, vec2 b, vec2 c, double tolerance) {
    return vec2_cross(vec2_sub(b, a), vec2_sub(c, b)) > tolerance * vec2_length(vec2_sub(c, a));
}

// Andrew's monotone chain. `ring` needs room for twice the points. Returns the number of corners.
static int hull_ring(vec2 *points, int count, vec2 *ring) {
    qsort(points, (size_t)count, sizeof *points, by_x_then_y);
    int corners = 0;
    for (int upper = 0; upper < 2; upper++) {
        int first = corners;
        for (int i = 0; i < count; i++) {
            vec2 p = points[upper ? count - 1 - i : i];
            while (corners >= first + 2 && !bulges(ring[corners - 2], ring[corners - 1], p, 0)) {
                corners--;
            }
            ring[corners++] = p;
        }
        corners--;
    }
    return corners;
}

// A corner that only rounding has made would give its edges normals in the wrong order.
static int drop_flat_corners(vec2 *ring, int count, double tolerance) {
    for (int before = count + 1; count >= 3 && count < before;) {
        before = count;
        count = 0;
        for (int i = 0; i < before; i++) {
            vec2 last = ring[count > 0 ? count - 1 : before - 1];
            if (bulges(last, ring[i], ring[(i + 1) % before], tolerance)) {
                ring[count++] = ring[i];
            }
        }
    }
    return count;
}

static polygon *polygon_new(const vec2 *ring, int count) {
    size_t length = (size_t)count + MOST_LANES;
    polygon *p = allocate(sizeof *p + 5 * length * sizeof(double), 1);
    double *x = (double *)(p + 1);
    *p = (polygon){count, x, x + length, x + 2 * length, x + 3 * length, x + 4 * length};
    for (int i = 0; i < count + MOST_LANES; i++) {
        vec2 corner = ring[i % count];
        vec2 edge = vec2_sub(ring[(i + 1) % count], corner);
        vec2 normal = vec2_scale(1 / vec2_length(edge), vec2_right(edge));
        p->x[i] = corner.x;
        p->y[i] = corner.y;
        p->normal_x[i] = normal.x;
        p->normal_y[i] = normal.y;
        p->offset[i] = vec2_dot(normal, corner);
    }
    return p;
}

// The ring lies about its centroid.
static shape *shape_of_ring(const vec2 *ring, int count, vec2 centroid) {
    shape s = {.kind = SHAPE_POLYGON,
               .centroid = vec3_of(centroid),
               .axes = QUAT_IDENTITY,
               .geometry = polygon_new(ring, count)};
    double polar = 0;
    for (int i = 0; i < count; i++) {
        vec2 a = ring[i];
        vec2 b = ring[(i + 1) % count];
        s.volume += vec2_cross(a, b) / 2;
        s.radius = greater(s.radius, vec2_length(a));
        polar += vec2_cross(a, b) * (vec2_dot(a, a) + vec2_dot(a, b) + vec2_dot(b, b)) / 12;
    }
    s.inertia = (vec3){polar, polar, polar};
    return shape_new(s);
}

// `points` are relative to `origin`, and no farther from it than `reach`.
static shape *shape_of_hull(vec2 *points, int count, vec2 origin, double reach) {
    vec2 *ring = allocate(2 * (size_t)count, sizeof *ring);
    count = drop_flat_corners(ring, hull_ring(points, count, ring), 8 * DBL_EPSILON * reach);
    fan sums = {0};
    for (int i = 2; i < count; i++) {
        fan_add(&sums, vec2_sub(ring[i - 1], ring[0]), vec2_sub(ring[i], ring[0]));
    }
    shape *s = NULL;
    if (sums.twice_area > 1e-12 * reach * reach) {
        vec2 centroid = vec2_add(ring[0], fan_centroid(sums));
        for (int i = 0; i < count; i++) {
            ring[i] = vec2_sub(ring[i], centroid);
        }
        s = shape_of_ring(ring, count, vec2_add(origin, centroid));
    }
    free(ring);
    return s;
}

shape *shape_polygon(const vec2 *points, int count, const char **why) {
    if (count < 3) {
        *why = "the points enclose no area: a polygon needs at least three";
        return NULL;
    }
    vec2 *near = allocate((size_t)count, sizeof *near);
    double reach = 0;
    for (int i = 0; i < count; i++) {
        near[i] = vec2_sub(points[i], points[0]);
        reach = isfinite(near[i].x + near[i].y) ? greater(reach, vec2_length(near[i])) : INFINITY;
    }
    bool usable = reach > 1e-30 && reach < 1e30;
    shape *s = usable ? shape_of_hull(near, count, points[0], reach) : NULL;
    free(near);
    if (!s) {
        *why = usable || reach == 0 ? "the points enclose no area: they lie on one line"
                                    : "the points must be finite, and span from 1e-30 to 1e30";
    }
    return s;
}

shape *polygon_scaled(const shape *original, double factor) {
    const polygon *p = polygon_of(original);
    vec2 *ring = allocate((size_t)p->count, sizeof *ring);
    for (int i = 0; i < p->count; i++) {
        ring[i] = vec2_scale(factor, polygon_corner(p, i));
    }
    shape *s = shape_of_ring(ring, p->count, vec2_scale(factor, vec2_of(original->centroid)));
    free(ring);
    return s;
}
