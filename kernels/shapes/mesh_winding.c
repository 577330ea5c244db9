// Which side of a closed surface is outside. A file's own winding is not trusted: exporters mirror
// whole solids, and repair tools turn single triangles.
#include "kernels/core/memory.h"
#include "kernels/shapes/mesh_steps.h"

#include <stdlib.h>

// Triangles that hang together.
typedef struct {
    const int32_t *triangles;
    int count;
    vec3 low, high;
} shell;

static void turn_over(mesh_triangle *t) {
    mesh_triangle old = *t;
    t->vertex[1] = old.vertex[2];
    t->vertex[2] = old.vertex[1];
    t->neighbour[0] = old.neighbour[2];
    t->neighbour[2] = old.neighbour[0];
}

static void turn_shell_over(mesh *m, const shell *s) {
    for (int i = 0; i < s->count; i++) {
        turn_over(&m->triangles[s->triangles[i]]);
    }
}

static bool has_edge(const mesh_triangle *t, int32_t from, int32_t to) {
    return (t->vertex[0] == from && t->vertex[1] == to) ||
           (t->vertex[1] == from && t->vertex[2] == to) ||
           (t->vertex[2] == from && t->vertex[0] == to);
}

// Lists the triangles that can be reached from the seed, and winds them as it is wound.
static shell flood(mesh *m, int seed, bool *seen, int32_t *queue) {
    shell s = {queue, 1, mesh_vertex(m, seed, 0), mesh_vertex(m, seed, 0)};
    queue[0] = seed;
    seen[seed] = true;
    for (int i = 0; i < s.count; i++) {
        const mesh_triangle *t = &m->triangles[queue[i]];
        for (int k = 0; k < 3; k++) {
            s.low = vec3_lesser(s.low, m->vertices[t->vertex[k]]);
            s.high = vec3_greater(s.high, m->vertices[t->vertex[k]]);
            int32_t next = t->neighbour[k];
            if (next >= 0 && !seen[next]) {
                if (has_edge(&m->triangles[next], t->vertex[k], t->vertex[(k + 1) % 3])) {
                    turn_over(&m->triangles[next]);
                }
                seen[next] = true;
                queue[s.count++] = next;
            }
        }
    }
    return s;
}

// Six times the signed volume of the cone from the apex to a triangle.
static double cone(const mesh *m, int triangle, vec3 apex) {
    return vec3_dot(vec3_sub(mesh_vertex(m, triangle, 0), apex), mesh_span(m, triangle));
}

// By the solid angle that the shell fills (van Oosterom and Strackee).
static bool surrounds(const mesh *m, const shell *s, vec3 point) {
    double half_angle = 0;
    for (int i = 0; i < s->count; i++) {
        vec3 a = vec3_sub(mesh_vertex(m, s->triangles[i], 0), point);
        vec3 b = vec3_sub(mesh_vertex(m, s->triangles[i], 1), point);
        vec3 c = vec3_sub(mesh_vertex(m, s->triangles[i], 2), point);
        double la = vec3_length(a);
        double lb = vec3_length(b);
        double lc = vec3_length(c);
        half_angle +=
            atan2(vec3_dot(a, vec3_cross(b, c)),
                  la * lb * lc + vec3_dot(a, b) * lc + vec3_dot(b, c) * la + vec3_dot(c, a) * lb);
    }
    return fabs(half_angle) > M_PI;
}

static bool below(vec3 a, vec3 b) {
    return a.x < b.x && a.y < b.y && a.z < b.z;
}

// Shells are not meant to cross, so a sample of the vertices decides.
static bool lies_within(const mesh *m, const shell *inner, const shell *outer) {
    bool within = below(outer->low, inner->low) && below(inner->high, outer->high);
    for (int i = 0; within && i < inner->count; i += inner->count / 16 + 1) {
        within = surrounds(m, outer, mesh_vertex(m, inner->triangles[i], 0));
    }
    return within;
}

static void wind_shells(mesh *m) {
    bool *seen = allocate((size_t)m->triangle_count, sizeof *seen);
    int32_t *queue = allocate((size_t)m->triangle_count, sizeof *queue);
    shell *shells = NULL;
    int count = 0;
    int capacity = 0;
    for (int t = 0, listed = 0; t < m->triangle_count; t++) {
        if (!seen[t]) {
            RESERVE(shells, capacity, count + 1);
            shells[count] = flood(m, t, seen, queue + listed);
            listed += shells[count++].count;
        }
    }
    for (int i = 0; i < count; i++) {
        double volume = 0;
        for (int j = 0; j < shells[i].count; j++) {
            volume += cone(m, shells[i].triangles[j], shells[i].low);
        }
        bool cavity = false;
        for (int j = 0; j < count; j++) {
            cavity ^= lies_within(m, &shells[i], &shells[j]);
        }
        if ((volume < 0) != cavity) {
            turn_shell_over(m, &shells[i]);
        }
    }
    free(shells);
    free(queue);
    free(seen);
}

void mesh_wind_outwards(mesh *m) {
    bool branches = false;
    double volume = 0;
    for (int t = 0; t < m->triangle_count; t++) {
        const int32_t *neighbour = m->triangles[t].neighbour;
        branches |= neighbour[0] < 0 || neighbour[1] < 0 || neighbour[2] < 0;
        volume += cone(m, t, m->vertices[0]);
    }
    if (!branches) {
        wind_shells(m);
        return;
    }
    // Where solids share an edge, only the given winding tells which triangles belong together.
    for (int t = 0; volume < 0 && t < m->triangle_count; t++) {
        turn_over(&m->triangles[t]);
    }
}
