// What joins loose triangles into a surface.
#include "kernels/core/memory.h"
#include "kernels/shapes/mesh_steps.h"

#include <stdlib.h>

// A bend of fewer radians is taken for the rounding of a flat face in single precision.
static const double FLAT = 1e-5;

typedef struct {
    double height;
    vec3 at;
    int32_t point;
} swept_point;

static int compare_heights(const void *first, const void *second) {
    const swept_point *p = first;
    const swept_point *q = second;
    return p->height != q->height ? (p->height > q->height) - (p->height < q->height)
                                  : p->point - q->point;
}

// The sweep is along a unit vector that no machined face is normal to.
int32_t *soup_representatives(const triangle_soup *soup, vec3 middle, double tolerance) {
    const vec3 sweep = {0.5377, 0.3188, 0.7805};
    int32_t *stands_for = allocate((size_t)soup->point_count, sizeof *stands_for);
    swept_point *points = allocate((size_t)soup->point_count, sizeof *points);
    size_t count = 0;
    for (int t = 0; t < soup->triangle_count; t++) {
        for (int k = 0; k < 3; k++) {
            int32_t p = soup->triangles[t][k];
            if (stands_for[p]++ == 0) {
                vec3 at = vec3_sub(soup->points[p], middle);
                points[count++] = (swept_point){vec3_dot(at, sweep), at, p};
            }
        }
    }
    qsort(points, count, sizeof *points, compare_heights);
    for (size_t i = 0; i < count; i++) {
        stands_for[points[i].point] = points[i].point;
        for (size_t j = i; j-- > 0 && points[i].height - points[j].height <= tolerance;) {
            if (vec3_length(vec3_sub(points[i].at, points[j].at)) <= tolerance) {
                stands_for[points[i].point] = stands_for[points[j].point];
                break;
            }
        }
    }
    free(points);
    return stands_for;
}

static bool collapses(const int32_t *stands_for, const int32_t triangle[3]) {
    int32_t a = stands_for[triangle[0]];
    int32_t b = stands_for[triangle[1]];
    int32_t c = stands_for[triangle[2]];
    return a == b || b == c || c == a;
}

mesh *mesh_welded(const triangle_soup *soup, vec3 middle, double tolerance) {
    int32_t *stands_for = soup_representatives(soup, middle, tolerance);
    int32_t *place = allocate((size_t)soup->point_count, sizeof *place); // counted from 1
    int vertex_count = 0;
    int triangle_count = 0;
    for (int t = 0; t < soup->triangle_count; t++) {
        bool kept = !collapses(stands_for, soup->triangles[t]);
        triangle_count += kept;
        for (int k = 0; kept && k < 3; k++) {
            int32_t *own = &place[stands_for[soup->triangles[t][k]]];
            *own = *own ? *own : ++vertex_count;
        }
    }
    mesh *m = mesh_allocate(vertex_count, triangle_count);
    for (int t = 0, next = 0; t < soup->triangle_count; t++) {
        bool kept = !collapses(stands_for, soup->triangles[t]);
        for (int k = 0; kept && k < 3; k++) {
            int32_t p = stands_for[soup->triangles[t][k]];
            m->triangles[next].vertex[k] = place[p] - 1;
            m->vertices[place[p] - 1] = vec3_sub(soup->points[p], middle);
        }
        next += kept;
    }
    free(place);
    free(stands_for);
    return m;
}

// Edge k of one triangle.
typedef struct {
    int32_t low, high; // its vertices
    int32_t triangle, k;
} edge_use;

static bool same_edge(const edge_use *p, const edge_use *q) {
    return p->low == q->low && p->high == q->high;
}

static int compare_uses(const void *first, const void *second) {
    const edge_use *p = first;
    const edge_use *q = second;
    return p->low != q->low     ? p->low - q->low
           : p->high != q->high ? p->high - q->high
                                : p->triangle - q->triangle;
}

static int direction_of(const mesh *m, const edge_use *use) {
    return m->triangles[use->triangle].vertex[use->k] == use->low ? 1 : -1;
}

static bool aligned(vec3 a, vec3 b) {
    return vec3_length(vec3_cross(a, b)) < FLAT * vec3_dot(a, b);
}

// The creases at a vertex.
typedef struct {
    int count;
    vec3 first; // the way that the first one leaves
    bool straight, spoken_for;
} junction;

static void join(junction *at, vec3 way) {
    at->straight = at->count == 1 && aligned(at->first, vec3_negate(way));
    at->first = at->count++ == 0 ? way : at->first;
}

// Returns whether as many triangles run along the edge as against it.
static bool connect_edge(mesh *m, const edge_use *uses, int count, junction *junctions) {
    int balance = 0;
    for (int i = 0; i < count; i++) {
        balance += direction_of(m, &uses[i]);
        m->triangles[uses[i].triangle].neighbour[uses[i].k] =
            count == 2 ? uses[1 - i].triangle : -1;
    }
    m->rim_count += count % 2;
    if (count != 2 || !aligned(mesh_span(m, uses[0].triangle),
                               vec3_scale(balance == 0 ? 1 : -1, mesh_span(m, uses[1].triangle)))) {
        m->triangles[uses->triangle].creases |= (uint8_t)(1 << uses->k);
        vec3 way = vec3_sub(m->vertices[uses->high], m->vertices[uses->low]);
        join(&junctions[uses->low], way);
        join(&junctions[uses->high], vec3_negate(way));
    }
    return balance == 0;
}

static void mark_corners(mesh *m, junction *junctions) {
    for (int t = 0; t < m->triangle_count; t++) {
        for (int k = 0; k < 3; k++) {
            junction *at = &junctions[m->triangles[t].vertex[k]];
            if (at->count > 0 && !at->straight && !at->spoken_for) {
                m->triangles[t].corners |= (uint8_t)(1 << k);
                at->spoken_for = true;
            }
        }
    }
}

bool mesh_connect(mesh *m) {
    size_t count = 3 * (size_t)m->triangle_count;
    edge_use *uses = allocate(count, sizeof *uses);
    junction *junctions = allocate((size_t)m->vertex_count, sizeof *junctions);
    edge_use *next = uses;
    for (int t = 0; t < m->triangle_count; t++) {
        m->triangles[t].corners = m->triangles[t].creases = 0;
        for (int k = 0; k < 3; k++) {
            int32_t a = m->triangles[t].vertex[k];
            int32_t b = m->triangles[t].vertex[(k + 1) % 3];
            *next++ = (edge_use){a < b ? a : b, a < b ? b : a, t, k};
        }
    }
    qsort(uses, count, sizeof *uses, compare_uses);
    bool balanced = true;
    m->rim_count = 0;
    for (size_t begin = 0, end = 0; begin < count; begin = end) {
        while (end < count && same_edge(&uses[begin], &uses[end])) {
            end++;
        }
        balanced &= connect_edge(m, uses + begin, (int)(end - begin), junctions);
    }
    mark_corners(m, junctions);
    free(junctions);
    free(uses);
    return balanced;
}
