#include "kernels/shapes/flat_regions.h"

#include "kernels/core/memory.h"

#include <stdlib.h>

enum { NO_REGION = -1, GROWING = -2 };

typedef struct {
    double key; // holds two vertices' numbers exactly
    int32_t item;
} keyed;

static int by_key(const void *first, const void *second) {
    const keyed *p = first;
    const keyed *q = second;
    return p->key != q->key ? (p->key > q->key) - (p->key < q->key) : p->item - q->item;
}

static void link_uses(flat_regions *all) {
    int count = 3 * all->surface->triangle_count;
    keyed *uses = allocate((size_t)count, sizeof *uses);
    for (int32_t half = 0; half < count; half++) {
        double a = half_edge_vertex(all, half, 0);
        double b = half_edge_vertex(all, half, 1);
        uses[half] = (keyed){lesser(a, b) * all->surface->vertex_count + greater(a, b), half};
    }
    qsort(uses, (size_t)count, sizeof *uses, by_key);
    for (int i = 0, first = 0; i < count; i++) {
        bool last = i + 1 == count || uses[i + 1].key != uses[i].key;
        all->next_use[uses[i].item] = uses[last ? first : i + 1].item;
        first = last ? i + 1 : first;
    }
    free(uses);
}

// The other half-edge on an edge that has just two, or -1.
static int32_t twin_of(const flat_regions *all, int32_t half) {
    int32_t other = all->next_use[half];
    return other != half && all->next_use[other] == half ? other : -1;
}

// The plane of some triangles, weighted by their areas. That of one small triangle would carry its
// rounding across the whole region.
typedef struct {
    vec3 span, moment;
    double weight;
} plane_fit;

static vec3 span_of(const flat_regions *all, int32_t triangle) {
    return vec3_scale(all->flipped[triangle] ? -1 : 1, mesh_span(all->surface, triangle));
}

static void fit_add(plane_fit *fit, const flat_regions *all, int32_t triangle) {
    vec3 span = span_of(all, triangle);
    double weight = greater(vec3_length(span), 1e-150);
    fit->span = vec3_add(fit->span, span);
    for (int k = 0; k < 3; k++) {
        fit->moment = vec3_add_scaled(fit->moment, weight, mesh_vertex(all->surface, triangle, k));
        fit->weight += weight;
    }
}

static flat_region region_of_fit(const plane_fit *fit) {
    double length = vec3_length(fit->span);
    return (flat_region){length > 0 ? vec3_scale(1 / length, fit->span) : (vec3){0, 0, 1},
                         vec3_scale(1 / fit->weight, fit->moment)};
}

static bool lies_in(const flat_region *r, const flat_regions *all, int32_t triangle,
                    double tolerance) {
    bool flat = vec3_dot(r->normal, span_of(all, triangle)) > 0;
    for (int k = 0; k < 3; k++) {
        vec3 way = vec3_sub(mesh_vertex(all->surface, triangle, k), r->middle);
        flat &= fabs(vec3_dot(r->normal, way)) <= tolerance;
    }
    return flat;
}

// The region that is being made.
typedef struct {
    const welded_wall *wall;
    double tolerance;
    int32_t *triangles;
    int count;
    plane_fit fit;
    int32_t *leaving; // for each vertex of its outline, the half-edge that begins there
    int outline_end;  // of the regions before it
} growth;

static void take(flat_regions *all, growth *g, int32_t triangle) {
    all->region_of[triangle] = GROWING;
    g->triangles[g->count++] = triangle;
    fit_add(&g->fit, all, triangle);
}

static void grow_from(flat_regions *all, growth *g, int32_t seed) {
    g->count = 0;
    g->fit = (plane_fit){0};
    take(all, g, seed);
    for (int i = 0; i < 3 * g->count; i++) {
        int32_t half = 3 * g->triangles[i / 3] + i % 3;
        int32_t twin = twin_of(all, half);
        if (twin < 0 || all->region_of[twin / 3] != NO_REGION ||
            g->wall->facets[twin / 3].member != g->wall->facets[seed].member) {
            continue;
        }
        all->flipped[twin / 3] ^= half_edge_vertex(all, twin, 0) == half_edge_vertex(all, half, 0);
        flat_region so_far = region_of_fit(&g->fit);
        if (lies_in(&so_far, all, twin / 3, g->tolerance)) {
            take(all, g, twin / 3);
        }
    }
}

// Returns whether the outline is one loop.
static bool trace_outline(flat_regions *all, growth *g, flat_region *r) {
    int32_t *outline = all->outlines + r->first;
    for (int i = 0; i < 3 * g->count; i++) {
        int32_t half = 3 * g->triangles[i / 3] + i % 3;
        int32_t twin = twin_of(all, half);
        if (twin < 0 || all->region_of[twin / 3] != GROWING) {
            g->leaving[half_edge_vertex(all, half, 0)] = outline[0] = half;
            r->count++;
        }
    }
    for (int i = 0; i < r->count; i++) {
        int32_t next = g->leaving[half_edge_vertex(all, outline[i], 1)];
        if ((next == outline[0]) != (i + 1 == r->count)) {
            return false;
        }
        outline[(i + 1) % r->count] = next;
    }
    return r->count >= 3;
}

static bool is_convex_polygon(flat_regions *all, growth *g, flat_region *r) {
    bool convex = trace_outline(all, g, r);
    for (int i = 0; convex && i < g->count; i++) {
        convex = lies_in(r, all, g->triangles[i], 2 * g->tolerance);
    }
    const int32_t *outline = all->outlines + r->first;
    for (int i = 0; convex && i < r->count; i++) {
        vec3 from = half_edge_point(all, outline[i], 0);
        vec3 step = vec3_sub(half_edge_point(all, outline[i], 1), from);
        vec3 chord = vec3_sub(half_edge_point(all, outline[(i + 1) % r->count], 1), from);
        convex = vec3_dot(vec3_cross(step, chord), r->normal) >= -g->tolerance * vec3_length(chord);
    }
    return convex;
}

static void add_region(flat_regions *all, growth *g, flat_region r, const int32_t *triangles,
                       int count) {
    for (int i = 0; i < count; i++) {
        all->region_of[triangles[i]] = all->count;
    }
    all->regions[all->count++] = r;
    g->outline_end += r.count;
}

static void add_lone_triangle(flat_regions *all, growth *g, int32_t triangle) {
    plane_fit fit = {0};
    all->flipped[triangle] = false;
    fit_add(&fit, all, triangle);
    flat_region r = region_of_fit(&fit);
    for (r.first = g->outline_end; r.count < 3; r.count++) {
        all->outlines[r.first + r.count] = 3 * triangle + r.count;
    }
    add_region(all, g, r, &triangle, 1);
}

static void finish_region(flat_regions *all, growth *g) {
    flat_region r = region_of_fit(&g->fit);
    r.first = g->outline_end;
    if (is_convex_polygon(all, g, &r)) {
        add_region(all, g, r, g->triangles, g->count);
        return;
    }
    for (int i = 0; i < g->count; i++) {
        add_lone_triangle(all, g, g->triangles[i]);
    }
}

flat_regions flat_regions_find(const welded_wall *wall, double tolerance) {
    size_t count = (size_t)wall->surface->triangle_count;
    flat_regions all = {.surface = wall->surface,
                        .next_use = allocate(3 * count, sizeof(int32_t)),
                        .region_of = allocate(count, sizeof(int32_t)),
                        .flipped = allocate(count, sizeof(bool)),
                        .outlines = allocate(3 * count, sizeof(int32_t)),
                        .regions = allocate(count, sizeof(flat_region))};
    growth g = {wall, tolerance, allocate(count, sizeof(int32_t)),
                .leaving = allocate((size_t)wall->surface->vertex_count, sizeof(int32_t))};
    link_uses(&all);
    // The largest triangles have the best planes, so they are the seeds.
    keyed *seeds = allocate(count, sizeof *seeds);
    for (int32_t t = 0; t < (int32_t)count; t++) {
        seeds[t] = (keyed){-vec3_length(mesh_span(wall->surface, t)), t};
        all.region_of[t] = NO_REGION;
    }
    qsort(seeds, count, sizeof *seeds, by_key);
    for (size_t i = 0; i < count; i++) {
        if (all.region_of[seeds[i].item] == NO_REGION) {
            grow_from(&all, &g, seeds[i].item);
            finish_region(&all, &g);
        }
    }
    free(seeds);
    free(g.triangles);
    free(g.leaving);
    return all;
}

void flat_regions_free(flat_regions *all) {
    free(all->next_use);
    free(all->region_of);
    free(all->flipped);
    free(all->outlines);
    free(all->regions);
}
