#include "kernels/shapes/mesh_junctions.h"

#include "kernels/core/memory.h"

#include <stdbool.h>
#include <stdlib.h>

// A vertex, and a number to sort it by.
typedef struct {
    double key;
    int32_t vertex;
} keyed_vertex;

typedef struct {
    keyed_vertex *at;
    int count, capacity;
} vertex_list;

typedef struct {
    vec3 low, high;
} extent;

typedef struct {
    const vec3 *vertices;
    double tolerance;
    uint64_t *edges; // the keys of the chosen edges, sorted
    size_t edge_count;
    // Their ends, as a k-d tree: the middle one of a range divides it, and has its box.
    vertex_list ends;
    extent *boxes;
} splitter;

static void append(vertex_list *list, double key, int32_t vertex) {
    RESERVE(list->at, list->capacity, list->count + 1);
    list->at[list->count++] = (keyed_vertex){key, vertex};
}

static int compare_vertices(const void *first, const void *second) {
    const keyed_vertex *p = first;
    const keyed_vertex *q = second;
    return p->key != q->key ? (p->key > q->key) - (p->key < q->key) : p->vertex - q->vertex;
}

static void sort_vertices(keyed_vertex *at, int count) {
    if (count > 1) {
        qsort(at, (size_t)count, sizeof *at, compare_vertices);
    }
}

static uint64_t edge_key(int32_t a, int32_t b) {
    return a < b ? (uint64_t)a << 32 | (uint64_t)b : (uint64_t)b << 32 | (uint64_t)a;
}

static int compare_edges(const void *first, const void *second) {
    uint64_t p = *(const uint64_t *)first;
    uint64_t q = *(const uint64_t *)second;
    return (p > q) - (p < q);
}

static void choose_edges(splitter *s, const int32_t (*triangles)[3], int count,
                         edge_choice choice) {
    size_t uses = 3 * (size_t)count;
    s->edges = allocate(uses, sizeof *s->edges);
    for (size_t i = 0; i < uses; i++) {
        s->edges[i] = edge_key(triangles[i / 3][i % 3], triangles[i / 3][(i + 1) % 3]);
    }
    qsort(s->edges, uses, sizeof *s->edges, compare_edges);
    // Equal keys count once, or for open edges cancel in pairs.
    for (size_t i = 0; i < uses; i++) {
        if (s->edge_count > 0 && s->edges[s->edge_count - 1] == s->edges[i]) {
            s->edge_count -= choice == CUT_OPEN_EDGES;
        } else {
            s->edges[s->edge_count++] = s->edges[i];
        }
    }
}

static void list_ends(splitter *s) {
    vertex_list all = {0};
    for (size_t i = 0; i < s->edge_count; i++) {
        append(&all, 0, (int32_t)(s->edges[i] >> 32));
        append(&all, 0, (int32_t)(s->edges[i] & UINT32_MAX));
    }
    sort_vertices(all.at, all.count);
    for (int i = 0; i < all.count; i++) {
        if (i == 0 || all.at[i].vertex != all.at[i - 1].vertex) {
            append(&s->ends, 0, all.at[i].vertex);
        }
    }
    free(all.at);
}

// NOLINTNEXTLINE(misc-no-recursion): each call halves the range
static void build_tree(splitter *s, int begin, int end) {
    if (begin == end) {
        return;
    }
    keyed_vertex *ends = s->ends.at;
    extent box = {s->vertices[ends[begin].vertex], s->vertices[ends[begin].vertex]};
    for (int i = begin + 1; i < end; i++) {
        box.low = vec3_lesser(box.low, s->vertices[ends[i].vertex]);
        box.high = vec3_greater(box.high, s->vertices[ends[i].vertex]);
    }
    vec3 sides = vec3_sub(box.high, box.low);
    int axis = sides.x >= greater(sides.y, sides.z) ? 0 : sides.y >= sides.z ? 1 : 2;
    for (int i = begin; i < end; i++) {
        ends[i].key = vec3_component(s->vertices[ends[i].vertex], axis);
    }
    sort_vertices(ends + begin, end - begin);
    int middle = begin + (end - begin) / 2;
    s->boxes[middle] = box;
    build_tree(s, begin, middle);
    build_tree(s, middle + 1, end);
}

typedef struct {
    int32_t from, to, opposite; // vertices of one triangle
} side;

static bool passes_near(const splitter *s, side edge, extent box) {
    double enter = 0;
    double leave = 1;
    for (int axis = 0; axis < 3; axis++) {
        double start = vec3_component(s->vertices[edge.from], axis);
        double way = vec3_component(s->vertices[edge.to], axis) - start;
        double low = vec3_component(box.low, axis) - s->tolerance - start;
        double high = vec3_component(box.high, axis) + s->tolerance - start;
        if (way != 0) {
            enter = greater(enter, lesser(low / way, high / way));
            leave = lesser(leave, greater(low / way, high / way));
        } else if (low > 0 || high < 0) {
            return false;
        }
    }
    return enter <= leave;
}

// Lists the ends in a range that lie on the edge, each with its share of the way along it.
// NOLINTNEXTLINE(misc-no-recursion): each call halves the range
static void find_cuts(const splitter *s, side edge, int begin, int end, vertex_list *cuts) {
    int middle = begin + (end - begin) / 2;
    if (begin == end || !passes_near(s, edge, s->boxes[middle])) {
        return;
    }
    int32_t vertex = s->ends.at[middle].vertex;
    if (vertex != edge.from && vertex != edge.to && vertex != edge.opposite) {
        vec3 way = vec3_sub(s->vertices[edge.to], s->vertices[edge.from]);
        vec3 offset = vec3_sub(s->vertices[vertex], s->vertices[edge.from]);
        double share = vec3_dot(offset, way) / vec3_dot(way, way);
        if (share > 0 && share < 1 &&
            vec3_length(vec3_add_scaled(offset, -share, way)) <= s->tolerance) {
            append(cuts, share, vertex);
        }
    }
    find_cuts(s, edge, begin, middle, cuts);
    find_cuts(s, edge, middle + 1, end, cuts);
}

// The vertices along a side, from its first to its last.
static void trace_side(const splitter *s, side edge, vertex_list *path) {
    path->count = 0;
    append(path, 0, edge.from);
    uint64_t key = edge_key(edge.from, edge.to);
    if (bsearch(&key, s->edges, s->edge_count, sizeof key, compare_edges)) {
        find_cuts(s, edge, 0, s->ends.count, path);
        sort_vertices(path->at, path->count);
    }
    append(path, 1, edge.to);
}

// Joins each stretch of the path between two of its places to the apex.
static void add_fan(triangle_pieces *pieces, const vertex_list *path, int first, int last,
                    int32_t apex, int32_t source) {
    for (int i = first; i < last; i++) {
        RESERVE(pieces->at, pieces->capacity, pieces->count + 1);
        pieces->at[pieces->count++] =
            (triangle_piece){{path->at[i].vertex, path->at[i + 1].vertex, apex}, source};
    }
}

// A side that is cut fans out to the opposite corner. The first and the last piece of that fan hold
// the other two sides, and fan out in turn.
static void add_pieces(triangle_pieces *pieces, const vertex_list paths[3], int32_t source) {
    int k = paths[0].count > 2 ? 0 : paths[1].count > 2 ? 1 : paths[2].count > 2 ? 2 : 0;
    const vertex_list *base = &paths[k];
    const vertex_list *after = &paths[(k + 1) % 3];
    const vertex_list *before = &paths[(k + 2) % 3];
    int32_t apex = before->at[0].vertex;
    if (base->count == 2) {
        add_fan(pieces, base, 0, 1, apex, source);
        return;
    }
    add_fan(pieces, before, 0, before->count - 1, base->at[1].vertex, source);
    add_fan(pieces, base, 1, base->count - 2, apex, source);
    add_fan(pieces, after, 0, after->count - 1, base->at[base->count - 2].vertex, source);
}

triangle_pieces split_t_junctions(const vec3 *vertices, const int32_t (*triangles)[3], int count,
                                  double tolerance, edge_choice choice) {
    splitter s = {.vertices = vertices, .tolerance = tolerance};
    choose_edges(&s, triangles, count, choice);
    list_ends(&s);
    s.boxes = allocate((size_t)s.ends.count, sizeof *s.boxes);
    build_tree(&s, 0, s.ends.count);

    triangle_pieces pieces = {0};
    vertex_list paths[3] = {{0}};
    for (int t = 0; t < count; t++) {
        const int32_t *v = triangles[t];
        for (int k = 0; k < 3; k++) {
            trace_side(&s, (side){v[k], v[(k + 1) % 3], v[(k + 2) % 3]}, &paths[k]);
        }
        add_pieces(&pieces, paths, t);
    }
    for (int k = 0; k < 3; k++) {
        free(paths[k].at);
    }
    free(s.boxes);
    free(s.ends.at);
    free(s.edges);
    return pieces;
}
