// Builds a hull's arrays from its faces.
#include "kernels/core/memory.h"
#include "kernels/shapes/faces.h"
#include "kernels/shapes/precise.h"

#include <stdlib.h>
#include <string.h>

static size_t round_up(size_t count, size_t multiple) {
    return (count + multiple - 1) / multiple * multiple;
}

static size_t padded(int count) {
    return round_up((size_t)count, MOST_LANES);
}

static size_t header_bytes(void) {
    return round_up(sizeof(hull), CACHE_LINE);
}

static size_t array_bytes(int vertices, int edges, int faces) {
    size_t indices = (size_t)faces + 1 + (size_t)vertices + 1 + 6 * (size_t)edges;
    return (3 * padded(vertices) + 4 * padded(faces)) * sizeof(double) +
           (size_t)edges * sizeof(hull_edge) + indices * sizeof(int32_t);
}

// What the sign masks read comes first, and lies together.
static hull *hull_allocate(int vertices, int edges, int faces) {
    char *memory = allocate(header_bytes() + array_bytes(vertices, edges, faces), 1);
    hull *h = (hull *)memory;
    *h = (hull){.vertex_count = vertices, .edge_count = edges, .face_count = faces};
    h->x = (double *)(memory + header_bytes());
    h->y = h->x + padded(vertices);
    h->z = h->y + padded(vertices);
    h->nx = h->z + padded(vertices);
    h->ny = h->nx + padded(faces);
    h->nz = h->ny + padded(faces);
    h->offset = h->nz + padded(faces);
    h->edges = (hull_edge *)(h->offset + padded(faces));
    h->face_start = (int32_t *)(h->edges + edges);
    h->corner_vertex = h->face_start + faces + 1;
    h->corner_edge = h->corner_vertex + 2 * (size_t)edges;
    h->vertex_start = h->corner_edge + 2 * (size_t)edges;
    h->vertex_edge = h->vertex_start + vertices + 1;
    return h;
}

static void pad(double *values, int count) {
    for (size_t i = (size_t)count; i < padded(count); i++) {
        values[i] = values[0];
    }
}

static void pad_arrays(hull *h) {
    pad(h->x, h->vertex_count);
    pad(h->y, h->vertex_count);
    pad(h->z, h->vertex_count);
    pad(h->nx, h->face_count);
    pad(h->ny, h->face_count);
    pad(h->nz, h->face_count);
    pad(h->offset, h->face_count);
}

static void set_vertex(hull *h, int v, vec3 point) {
    h->x[v] = point.x;
    h->y[v] = point.y;
    h->z[v] = point.z;
}

// The plane passes midway between the face's highest and lowest corners.
static void set_plane(hull *h, int f, vec3 normal) {
    double low = INFINITY;
    double high = -INFINITY;
    for (int c = h->face_start[f]; c < h->face_start[f + 1]; c++) {
        double height = vec3_dot(normal, hull_vertex(h, h->corner_vertex[c]));
        low = lesser(low, height);
        high = greater(high, height);
    }
    h->nx[f] = normal.x;
    h->ny[f] = normal.y;
    h->nz[f] = normal.z;
    h->offset[f] = (low + high) / 2;
}

// The longest of the vectors from a face's first corner to the others, less their parts along
// `without`. *place is the corner that it leads to.
static precise_vec3 longest_span(const hull *h, int f, precise_vec3 without, int *place) {
    vec3 first = hull_vertex(h, h->corner_vertex[h->face_start[f]]);
    long double square = precise_vec3_dot(without, without);
    precise_vec3 longest = {0, 0, 0};
    for (int c = h->face_start[f] + 1; c < h->face_start[f + 1]; c++) {
        precise_vec3 span = precise_between(first, hull_vertex(h, h->corner_vertex[c]));
        if (square > 0) {
            span =
                precise_vec3_add_scaled(span, -precise_vec3_dot(span, without) / square, without);
        }
        if (precise_vec3_dot(span, span) > precise_vec3_dot(longest, longest)) {
            longest = span;
            *place = c;
        }
    }
    return longest;
}

// From two perpendicular spans. The cross product of a sliver's sides would tilt its plane off its
// own corners.
static vec3 face_normal(const hull *h, int f) {
    int far = 0;
    int wide = 0;
    precise_vec3 along = longest_span(h, f, (precise_vec3){0, 0, 0}, &far);
    precise_vec3 normal = precise_vec3_cross(along, longest_span(h, f, along, &wide));
    long double length = sqrtl(precise_vec3_dot(normal, normal));
    return precise_quotient(normal, far < wide ? length : -length);
}

// The edge between two vertices, which is made if it is new. `known` counts each vertex's edges.
static int find_edge(hull *h, int32_t *known, int *made, int tail, int head) {
    int from = known[tail] < known[head] ? tail : head;
    for (int i = 0; i < known[from]; i++) {
        int e = h->vertex_edge[h->vertex_start[from] + i];
        if (h->edges[e].tail + h->edges[e].head == tail + head) {
            return e;
        }
    }
    if (*made == h->edge_count ||
        h->vertex_start[tail] + known[tail] == h->vertex_start[tail + 1] ||
        h->vertex_start[head] + known[head] == h->vertex_start[head + 1]) {
        return -1;
    }
    h->edges[*made] = (hull_edge){tail, head, -1, -1};
    h->vertex_edge[h->vertex_start[tail] + known[tail]++] = *made;
    h->vertex_edge[h->vertex_start[head] + known[head]++] = *made;
    return (*made)++;
}

// False unless each edge is walked once in each direction.
static bool link_edges(hull *h) {
    for (int c = 0; c < 2 * h->edge_count; c++) {
        h->vertex_start[h->corner_vertex[c] + 1]++;
    }
    for (int v = 0; v < h->vertex_count; v++) {
        h->vertex_start[v + 1] += h->vertex_start[v];
    }
    int32_t *known = allocate((size_t)h->vertex_count, sizeof *known);
    int made = 0;
    bool closed = true;
    for (int f = 0; closed && f < h->face_count; f++) {
        int first = h->face_start[f];
        int end = h->face_start[f + 1];
        closed = end - first >= 3;
        for (int c = first; closed && c < end; c++) {
            int tail = h->corner_vertex[c];
            int e = find_edge(h, known, &made, tail, h->corner_vertex[c + 1 < end ? c + 1 : first]);
            closed = e >= 0;
            if (closed) {
                int32_t *side = h->edges[e].tail == tail ? &h->edges[e].left : &h->edges[e].right;
                closed = *side < 0;
                *side = f;
                h->corner_edge[c] = e;
            }
        }
    }
    free(known);
    return closed;
}

hull *hull_from_faces(const vec3 *points, int count, const face_list *faces) {
    int corners = faces->start[faces->count];
    // One more than a point's vertex number, or 0 if no face uses it.
    int32_t *number = allocate((size_t)count, sizeof *number);
    for (int c = 0; c < corners; c++) {
        number[faces->corner[c]] = 1;
    }
    int vertices = 0;
    for (int p = 0; p < count; p++) {
        number[p] = number[p] ? ++vertices : 0;
    }
    if (2 * (vertices + faces->count - 2) != corners) { // Euler's formula
        free(number);
        return NULL;
    }
    hull *h = hull_allocate(vertices, corners / 2, faces->count);
    memcpy(h->face_start, faces->start, ((size_t)faces->count + 1) * sizeof *faces->start);
    for (int c = 0; c < corners; c++) {
        h->corner_vertex[c] = number[faces->corner[c]] - 1;
        set_vertex(h, h->corner_vertex[c], points[faces->corner[c]]);
    }
    free(number);
    if (!link_edges(h)) {
        free(h);
        return NULL;
    }
    for (int f = 0; f < h->face_count; f++) {
        set_plane(h, f, face_normal(h, f));
    }
    pad_arrays(h);
    return h;
}

hull *hull_half_space(void) {
    hull *h = hull_allocate(0, 0, 1);
    h->nz[0] = 1;
    pad_arrays(h);
    return h;
}

hull *hull_copy(const hull *original) {
    hull *h = hull_allocate(original->vertex_count, original->edge_count, original->face_count);
    memcpy(h->x, original->x, array_bytes(h->vertex_count, h->edge_count, h->face_count));
    return h;
}

// The normals are turned, not found again: rounding the vertices would swing a sliver's plane into
// the body.
void hull_change_frame(hull *h, vec3 origin, quat axes, double factor) {
    precise_quat turn = {axes.w, axes.x, axes.y, axes.z};
    turn = precise_quat_scale(1 / sqrtl(precise_quat_dot(turn, turn)), turn);
    for (int v = 0; v < h->vertex_count; v++) {
        precise_vec3 arm = precise_quat_unrotate(turn, precise_between(origin, hull_vertex(h, v)));
        set_vertex(h, v, precise_quotient(precise_vec3_scale(factor, arm), 1));
    }
    for (int f = 0; f < h->face_count; f++) {
        precise_vec3 n = precise_quat_unrotate(turn, (precise_vec3){h->nx[f], h->ny[f], h->nz[f]});
        set_plane(h, f, precise_quotient(n, sqrtl(precise_vec3_dot(n, n))));
    }
    pad_arrays(h);
}
