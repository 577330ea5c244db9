// By half-edge collapses: a vertex slides onto a neighbour if each of its triangles stays in its
// plane. A pass removes vertices that share no triangle, so that one table of stars serves it.
#include "kernels/shapes/mesh_coarsen.h"

#include "kernels/core/memory.h"

#include <stdbool.h>
#include <stdlib.h>

enum { LARGEST_STAR = 32, GONE = -1 };

// A triangle's normal may turn by this angle, and its height be this share of its longest side.
static const double MOST_TURN = 1e-3;
static const double THINNEST = 1e-3;

typedef struct {
    triangle_piece *triangles; // a removed one's source is GONE
    double *errors;            // how far each may lie from the given surface
    const vec3 *vertices;
    const int32_t *member_of;
    coarsening limits;
} surface;

typedef struct {
    int32_t end, member;
    int triangles;
    bool between_members;
} spoke;

// The triangles and the edges at a vertex.
typedef struct {
    int32_t centre;
    const int32_t *triangles;
    int triangle_count, spoke_count;
    spoke spokes[2 * LARGEST_STAR];
} star;

static int corner_of(const triangle_piece *t, int32_t vertex) {
    return t->vertex[0] == vertex   ? 0
           : t->vertex[1] == vertex ? 1
           : t->vertex[2] == vertex ? 2
                                    : -1;
}

static void add_spoke(star *s, int32_t end, int32_t member) {
    spoke *found = s->spokes;
    while (found < s->spokes + s->spoke_count && found->end != end) {
        found++;
    }
    if (found == s->spokes + s->spoke_count) {
        s->spokes[s->spoke_count++] = (spoke){end, member};
    }
    found->triangles++;
    found->between_members |= found->member != member;
}

static void find_spokes(const surface *f, star *s) {
    s->spoke_count = 0;
    for (int i = 0; i < s->triangle_count; i++) {
        const triangle_piece *t = &f->triangles[s->triangles[i]];
        int k = corner_of(t, s->centre);
        add_spoke(s, t->vertex[(k + 1) % 3], f->member_of[t->source]);
        add_spoke(s, t->vertex[(k + 2) % 3], f->member_of[t->source]);
    }
}

static bool is_border(const spoke *s) {
    return s->triangles != 2 || s->between_members;
}

// A vertex on a border may only slide along it. Returns how far that moves the border.
static double border_shift(const surface *f, const star *s, const spoke *along) {
    int borders = 0;
    vec3 other = {0, 0, 0};
    for (const spoke *one = s->spokes; one < s->spokes + s->spoke_count; one++) {
        borders += is_border(one);
        other = is_border(one) && one != along ? f->vertices[one->end] : other;
    }
    if (borders != 2 || !is_border(along)) {
        return borders == 0 ? 0 : INFINITY;
    }
    vec3 ahead = vec3_sub(f->vertices[along->end], f->vertices[s->centre]);
    vec3 behind = vec3_sub(other, f->vertices[s->centre]);
    return vec3_dot(ahead, behind) < 0
               ? vec3_length(vec3_cross(ahead, behind)) / vec3_length(vec3_sub(ahead, behind))
               : INFINITY;
}

// How far the triangle leaves its plane when corner k goes to `to`; infinite if it is spoilt.
static double triangle_shift(const surface *f, const triangle_piece *t, int k, vec3 to) {
    vec3 from = f->vertices[t->vertex[k]];
    vec3 a = f->vertices[t->vertex[(k + 1) % 3]];
    vec3 b = f->vertices[t->vertex[(k + 2) % 3]];
    vec3 before = vec3_cross(vec3_sub(a, from), vec3_sub(b, from));
    vec3 after = vec3_cross(vec3_sub(a, to), vec3_sub(b, to));
    if (!(vec3_length(vec3_cross(before, after)) < MOST_TURN * vec3_dot(before, after))) {
        return INFINITY;
    }
    double longest = greater(vec3_length(vec3_sub(a, to)), vec3_length(vec3_sub(b, to)));
    if (longest > f->limits.longest_edge || vec3_length(after) < THINNEST * longest * longest) {
        return INFINITY;
    }
    return fabs(vec3_dot(before, vec3_sub(to, from))) /
           greater(vec3_length(before), vec3_length(after));
}

static bool try_collapse(surface *f, const star *s, const spoke *along) {
    double shift = border_shift(f, s, along);
    double error = 0;
    int staying = 0;
    for (int i = 0; i < s->triangle_count && shift <= f->limits.tolerance; i++) {
        const triangle_piece *t = &f->triangles[s->triangles[i]];
        error = greater(error, f->errors[s->triangles[i]]);
        if (corner_of(t, along->end) < 0) {
            staying++;
            shift = greater(shift,
                            triangle_shift(f, t, corner_of(t, s->centre), f->vertices[along->end]));
        }
    }
    if (staying == 0 || !(error + shift <= f->limits.tolerance)) {
        return false;
    }
    for (int i = 0; i < s->triangle_count; i++) {
        triangle_piece *t = &f->triangles[s->triangles[i]];
        t->source = corner_of(t, along->end) < 0 ? t->source : GONE;
        t->vertex[corner_of(t, s->centre)] = along->end;
        f->errors[s->triangles[i]] = error + shift;
    }
    return true;
}

static bool try_to_remove(surface *f, star *s) {
    find_spokes(f, s);
    bool removed = false;
    for (int i = 0; !removed && i < s->spoke_count; i++) {
        removed = try_collapse(f, s, &s->spokes[i]);
    }
    return removed;
}

// The triangles at vertex v are those from first[v] to first[v + 1] of the result.
static int32_t *triangles_by_vertex(const triangle_pieces *pieces, int32_t *first,
                                    int vertex_count) {
    int32_t *listed = allocate(3 * (size_t)pieces->count, sizeof *listed);
    for (int i = 0; i < 3 * pieces->count; i++) {
        first[pieces->at[i / 3].vertex[i % 3]]++;
    }
    for (int v = 0; v < vertex_count; v++) {
        first[v + 1] += first[v];
    }
    for (int i = 0; i < 3 * pieces->count; i++) {
        listed[--first[pieces->at[i / 3].vertex[i % 3]]] = i / 3;
    }
    return listed;
}

// A vertex is worth trying until it has failed, and again once its star has changed.
static void remove_vertices(surface *f, const triangle_pieces *pieces, bool *failed,
                            int vertex_count) {
    int32_t *first = allocate((size_t)vertex_count + 1, sizeof *first);
    int32_t *listed = triangles_by_vertex(pieces, first, vertex_count);
    bool *changed = allocate((size_t)vertex_count, sizeof *changed);
    star s;
    for (int32_t v = 0; v < vertex_count; v++) {
        s.centre = v;
        s.triangles = listed + first[v];
        s.triangle_count = first[v + 1] - first[v];
        if (changed[v] || failed[v] || s.triangle_count > LARGEST_STAR) {
            continue;
        }
        failed[v] = !try_to_remove(f, &s);
        for (int i = 0; !failed[v] && i < s.spoke_count; i++) {
            changed[s.spokes[i].end] = true;
            failed[s.spokes[i].end] = false;
        }
    }
    free(changed);
    free(listed);
    free(first);
}

void coarsen_flat_faces(triangle_pieces *pieces, const vec3 *vertices, int vertex_count,
                        const int32_t *member_of, coarsening limits) {
    surface f = {pieces->at, allocate((size_t)pieces->count, sizeof(double)), vertices, member_of,
                 limits};
    bool *failed = allocate((size_t)vertex_count, sizeof *failed);
    // The last passes would gain little.
    for (int before = INT32_MAX; pieces->count < before - before / 200;) {
        before = pieces->count;
        remove_vertices(&f, pieces, failed, vertex_count);
        pieces->count = 0;
        for (int t = 0; t < before; t++) {
            if (f.triangles[t].source != GONE) {
                f.errors[pieces->count] = f.errors[t];
                f.triangles[pieces->count++] = f.triangles[t];
            }
        }
    }
    free(failed);
    free(f.errors);
}
