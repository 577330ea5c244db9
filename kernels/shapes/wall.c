#include "kernels/shapes/wall.h"

#include "kernels/core/memory.h"
#include "kernels/shapes/facets.h"
#include "kernels/shapes/mesh_coarsen.h"
#include "kernels/shapes/mesh_steps.h"

#include <stdlib.h>
#include <string.h>

// A wall with no more triangles is cheap as it is.
enum { FEW_TRIANGLES = 4096 };

// Of a triangle that stands for finer ones, in radii of a grain.
static const double LONGEST_EDGE = 6;

static triangle_soup soup_of_members(const mesh *const *meshes, const wall_member *members,
                                     int count, int32_t **member_of) {
    size_t points = 0;
    size_t triangles = 0;
    for (int i = 0; i < count; i++) {
        points += (size_t)meshes[i]->vertex_count;
        triangles += (size_t)meshes[i]->triangle_count;
    }
    triangle_soup soup = {.points = allocate(points, sizeof *soup.points),
                          .triangles = allocate(triangles, sizeof *soup.triangles)};
    *member_of = allocate(triangles, sizeof **member_of);
    for (int i = 0; i < count; i++) {
        const mesh *m = meshes[i];
        for (int t = 0; t < m->triangle_count; t++) {
            for (int k = 0; k < 3; k++) {
                soup.triangles[soup.triangle_count][k] =
                    soup.point_count + m->triangles[t].vertex[k];
            }
            (*member_of)[soup.triangle_count++] = i;
        }
        for (int v = 0; v < m->vertex_count; v++) {
            soup.points[soup.point_count++] =
                vec3_add(members[i].origin, quat_rotate(members[i].axes, m->vertices[v]));
        }
    }
    return soup;
}

static bool is_collapsed(const int32_t v[3]) {
    return v[0] == v[1] || v[1] == v[2] || v[2] == v[0];
}

static void join_close_points(triangle_soup *soup, int32_t *member_of, double tolerance) {
    int32_t *stands_for = soup_representatives(soup, (vec3){0, 0, 0}, tolerance);
    int kept = 0;
    for (int t = 0; t < soup->triangle_count; t++) {
        for (int k = 0; k < 3; k++) {
            soup->triangles[kept][k] = stands_for[soup->triangles[t][k]];
        }
        member_of[kept] = member_of[t];
        kept += !is_collapsed(soup->triangles[kept]);
    }
    soup->triangle_count = kept;
    free(stands_for);
}

// A triangle or an edge, as one triangle has it.
typedef struct {
    int32_t vertices[3]; // rising; an edge's first is -1
    int32_t triangle, k;
} feature_use;

static feature_use use_of(int32_t a, int32_t b, int32_t c, int32_t triangle, int32_t k) {
    int32_t low = a < b ? a : b;
    int32_t high = a < b ? b : a;
    int32_t middle = c < low ? low : c > high ? high : c;
    return (feature_use){{c < low ? c : low, middle, c > high ? c : high}, triangle, k};
}

static bool same_feature(const feature_use *p, const feature_use *q) {
    return memcmp(p->vertices, q->vertices, sizeof p->vertices) == 0;
}

static int compare_uses(const void *first, const void *second) {
    const feature_use *p = first;
    const feature_use *q = second;
    for (int k = 0; k < 3; k++) {
        if (p->vertices[k] != q->vertices[k]) {
            return p->vertices[k] - q->vertices[k];
        }
    }
    return p->triangle - q->triangle;
}

static void keep_distinct(triangle_pieces *pieces) {
    feature_use *uses = allocate((size_t)pieces->count, sizeof *uses);
    bool *repeated = allocate((size_t)pieces->count, sizeof *repeated);
    for (int t = 0; t < pieces->count; t++) {
        const int32_t *v = pieces->at[t].vertex;
        uses[t] = use_of(v[0], v[1], v[2], t, 0);
    }
    qsort(uses, (size_t)pieces->count, sizeof *uses, compare_uses);
    for (int i = 1; i < pieces->count; i++) {
        repeated[uses[i].triangle] = same_feature(&uses[i - 1], &uses[i]);
    }
    int kept = 0;
    for (int t = 0; t < pieces->count; t++) {
        if (!repeated[t] && !is_collapsed(pieces->at[t].vertex)) {
            pieces->at[kept++] = pieces->at[t];
        }
    }
    pieces->count = kept;
    free(repeated);
    free(uses);
}

// Adds each edge's weight to `counted` at both its ends.
static void weigh_edges(const triangle_pieces *pieces, wall_facet *facets, int32_t *counted) {
    size_t count = 3 * (size_t)pieces->count;
    feature_use *uses = allocate(count, sizeof *uses);
    for (size_t i = 0; i < count; i++) {
        const int32_t *v = pieces->at[i / 3].vertex;
        uses[i] = use_of(v[i % 3], v[(i + 1) % 3], -1, (int32_t)(i / 3), (int32_t)(i % 3));
    }
    qsort(uses, count, sizeof *uses, compare_uses);
    for (size_t begin = 0, end = 0; begin < count; begin = end) {
        const feature_use *first = &uses[begin];
        while (end < count && same_feature(first, &uses[end])) {
            end++;
        }
        int32_t weight = 1 - (int32_t)(end - begin);
        facets[first->triangle].edge_weights[first->k] = weight;
        counted[first->vertices[1]] += weight;
        counted[first->vertices[2]] += weight;
    }
    free(uses);
}

static wall_facet *weighed_facets(const triangle_pieces *pieces, const int32_t *member_of,
                                  int vertex_count) {
    wall_facet *facets = allocate((size_t)pieces->count, sizeof *facets);
    // How often each vertex counts, as a point of the features that are weighed so far.
    int32_t *counted = allocate((size_t)vertex_count, sizeof *counted);
    for (int t = 0; t < pieces->count; t++) {
        facets[t].member = member_of[pieces->at[t].source];
        for (int k = 0; k < 3; k++) {
            counted[pieces->at[t].vertex[k]]++;
        }
    }
    weigh_edges(pieces, facets, counted);
    for (int t = 0; t < pieces->count; t++) {
        for (int k = 0; k < 3; k++) {
            facets[t].vertex_weights[k] = 1 - counted[pieces->at[t].vertex[k]];
            counted[pieces->at[t].vertex[k]] = 1;
        }
    }
    free(counted);
    return facets;
}

static welded_wall wall_of(const triangle_soup *soup, const triangle_pieces *pieces,
                           const wall_facet *facets) {
    welded_wall w = {.surface = mesh_allocate(soup->point_count, pieces->count),
                     .facets = allocate((size_t)pieces->count, sizeof *w.facets)};
    memcpy(w.surface->vertices, soup->points, (size_t)soup->point_count * sizeof *soup->points);
    for (int t = 0; t < pieces->count; t++) {
        memcpy(w.surface->triangles[t].vertex, pieces->at[t].vertex, sizeof pieces->at[t].vertex);
    }
    int32_t *given = allocate((size_t)pieces->count, sizeof *given);
    mesh_build_tree(w.surface, given);
    for (int t = 0; t < pieces->count; t++) {
        w.facets[t] = facets[given[t]];
    }
    free(given);
    return w;
}

welded_wall wall_weld(const mesh *const *meshes, const wall_member *members, int count,
                      double tolerance, double grain_radius) {
    int32_t *member_of = NULL;
    triangle_soup soup = soup_of_members(meshes, members, count, &member_of);
    join_close_points(&soup, member_of, tolerance);
    triangle_pieces pieces = split_t_junctions(soup.points, (const int32_t(*)[3])soup.triangles,
                                               soup.triangle_count, tolerance, CUT_ALL_EDGES);
    keep_distinct(&pieces);
    if (pieces.count > FEW_TRIANGLES) {
        coarsen_flat_faces(&pieces, soup.points, soup.point_count, member_of,
                           (coarsening){tolerance, LONGEST_EDGE * grain_radius});
    }
    wall_facet *facets = weighed_facets(&pieces, member_of, soup.point_count);
    welded_wall w = pieces.count > 0 ? wall_of(&soup, &pieces, facets) : (welded_wall){0};
    w.member_count = count;
    free(facets);
    free(pieces.at);
    free(member_of);
    free(soup.triangles);
    free(soup.points);
    return w;
}

void wall_free(welded_wall *w) {
    free(w->surface);
    free(w->facets);
    facets_free(w->flat);
}
