#include "kernels/shapes/facets.h"

#include "kernels/core/disjoint_sets.h"
#include "kernels/core/memory.h"
#include "kernels/shapes/flat_regions.h"
#include "kernels/shapes/mesh_search.h"
#include "kernels/shapes/mesh_steps.h"

#include <stdlib.h>

typedef struct {
    flat_regions flat;
    int32_t *facet_of; // for each region
    double tolerance;
} faceting;

// Corners are put there, so that a facet's polygon and its plane are the same surface.
static vec3 in_plane(const flat_region *r, vec3 point) {
    return vec3_add_scaled(point, vec3_dot(r->normal, vec3_sub(r->middle, point)), r->normal);
}

// A triangle with two opposite corners of a region's box has that box, so the hierarchy of a mesh
// serves. `order` gets the regions as its leaves have them.
static mesh *hierarchy_of(const flat_regions *all, int32_t *order) {
    mesh *boxes = mesh_allocate(2 * all->count, all->count);
    for (int32_t i = 0; i < all->count; i++) {
        const flat_region *r = &all->regions[i];
        vec3 *ends = boxes->vertices + 2 * (ptrdiff_t)i;
        ends[0] = ends[1] = r->middle;
        for (int k = 0; k < r->count; k++) {
            vec3 corner = in_plane(r, half_edge_point(all, all->outlines[r->first + k], 0));
            ends[0] = vec3_lesser(ends[0], corner);
            ends[1] = vec3_greater(ends[1], corner);
        }
        boxes->triangles[i] = (mesh_triangle){.vertex = {2 * i, 2 * i, 2 * i + 1}};
    }
    mesh_build_tree(boxes, order);
    return boxes;
}

static vec3 normal_at(const flat_regions *all, int32_t half) {
    return all->regions[all->region_of[half / 3]].normal;
}

static vec3 inward_of(vec3 normal, vec3 from, vec3 to) {
    vec3 inward = vec3_cross(normal, vec3_sub(to, from));
    return vec3_scale(1 / greater(vec3_length(inward), 1e-150), inward);
}

static vec3 inward_at(const flat_regions *all, int32_t half) {
    return inward_of(normal_at(all, half), half_edge_point(all, half, 0),
                     half_edge_point(all, half, 1));
}

// Each side goes on into the first facet that one meets by turning about the edge through the space
// before that side. So any number of facets may share an edge.
static facet_edge edge_at(const faceting *f, int32_t half) {
    const flat_regions *all = &f->flat;
    facet_edge edge = {.start = half_edge_point(all, half, 0), .across = {RIM, RIM}};
    vec3 inward = inward_at(all, half);
    for (int side = 0; side < 2; side++) {
        vec3 outward = vec3_scale(side ? -1 : 1, normal_at(all, half));
        double least = INFINITY;
        for (int32_t other = all->next_use[half]; other != half; other = all->next_use[other]) {
            vec3 way = inward_at(all, other);
            double sine = vec3_dot(way, outward);
            double cosine = vec3_dot(way, inward);
            double angle = M_PI - atan2(sine, -cosine);
            if (angle < least) {
                vec3 facing = vec3_add_scaled(vec3_scale(sine, inward), -cosine, outward);
                least = angle;
                edge.across[side] = 2 * f->facet_of[all->region_of[other / 3]] +
                                    (vec3_dot(facing, normal_at(all, other)) < 0);
            }
        }
        edge.valley[side] = least < M_PI - LEAST_VALLEY;
    }
    return edge;
}

static double distance_from_line(vec3 point, vec3 from, vec3 to) {
    vec3 along = vec3_sub(to, from);
    return vec3_length(vec3_cross(along, vec3_sub(point, from))) / vec3_length(along);
}

// Writes one edge for each straight run of the outline that has one neighbour. Returns how many.
static int merge_outline(const faceting *f, const flat_region *r, facet_edge *edges) {
    const int32_t *outline = f->flat.outlines + r->first;
    int first = 0; // the point farthest from the middle is a true corner
    double farthest = 0;
    for (int k = 0; k < r->count; k++) {
        double distance =
            vec3_length(vec3_sub(half_edge_point(&f->flat, outline[k], 0), r->middle));
        first = distance > farthest ? k : first;
        farthest = greater(farthest, distance);
    }
    int count = 0;
    for (int k = 0, run = 0; k < r->count; k++) {
        int32_t half = outline[(first + k) % r->count];
        facet_edge edge = edge_at(f, half);
        const facet_edge *last = &edges[count > 0 ? count - 1 : 0];
        vec3 end = half_edge_point(&f->flat, half, 1);
        vec3 halfway = half_edge_point(&f->flat, outline[(first + (run + k) / 2) % r->count], 1);
        bool goes_on = count > 0 && count + r->count - k > 3 && edge.across[0] == last->across[0] &&
                       edge.across[1] == last->across[1] &&
                       distance_from_line(edge.start, last->start, end) <= f->tolerance &&
                       distance_from_line(halfway, last->start, end) <= f->tolerance;
        if (!goes_on) {
            edges[count++] = edge;
            run = k;
        }
    }
    return count;
}

static void finish_edges(const flat_region *r, flat_facet *facet, facet_edge *edges) {
    const int count = facet->edge_count;
    for (int k = 0; k < count; k++) {
        edges[k].start = in_plane(r, edges[k].start);
    }
    facet->convex = true;
    for (int k = 0; k < count; k++) {
        vec3 end = edges[(k + 1) % count].start;
        vec3 next = vec3_sub(edges[(k + 2) % count].start, end);
        edges[k].inward = inward_of(facet->normal, edges[k].start, end);
        edges[k].offset = vec3_dot(edges[k].inward, edges[k].start);
        facet->convex &= vec3_dot(edges[k].inward, next) > 0;
    }
}

static void number_surfaces(facet_set *set) {
    int32_t sides = 2 * set->count;
    int32_t *parents = allocate((size_t)sides, sizeof *parents);
    for (int32_t side = 0; side < sides; side++) {
        parents[side] = side;
    }
    for (int32_t side = 0; side < sides; side++) {
        const flat_facet *facet = &set->facets[side / 2];
        for (int k = 0; k < facet->edge_count; k++) {
            int32_t across = set->edges[facet->first_edge + k].across[side % 2];
            join_sets(parents, side, across == RIM ? side : across);
        }
    }
    for (int32_t side = 0; side < sides; side++) {
        set->facets[side / 2].surface[side % 2] = set_of(parents, side);
    }
    free(parents);
}

facet_set *facets_of_wall(const welded_wall *wall, double tolerance) {
    faceting f = {flat_regions_find(wall, tolerance), .tolerance = tolerance};
    const size_t count = (size_t)f.flat.count;
    const flat_region *last = &f.flat.regions[count - 1];
    int32_t *order = allocate(count, sizeof *order);
    facet_set *set = allocate(1, sizeof *set);
    *set = (facet_set){allocate(count, sizeof(flat_facet)),
                       allocate((size_t)last->first + (size_t)last->count, sizeof(facet_edge)),
                       f.flat.count, hierarchy_of(&f.flat, order)};
    f.facet_of = allocate(count, sizeof *f.facet_of);
    for (int32_t i = 0; i < set->count; i++) {
        f.facet_of[order[i]] = i;
    }
    for (int32_t i = 0, edges = 0; i < set->count; edges += set->facets[i++].edge_count) {
        const flat_region *r = &f.flat.regions[order[i]];
        set->facets[i] = (flat_facet){.normal = r->normal,
                                      .offset = vec3_dot(r->normal, r->middle),
                                      .first_edge = edges,
                                      .edge_count = merge_outline(&f, r, set->edges + edges),
                                      .member = wall->facets[f.flat.outlines[r->first] / 3].member};
        finish_edges(r, &set->facets[i], set->edges + edges);
    }
    number_surfaces(set);
    free(order);
    free(f.facet_of);
    flat_regions_free(&f.flat);
    return set;
}

void facets_free(facet_set *set) {
    if (set) {
        free(set->facets);
        free(set->edges);
        free(set->boxes);
        free(set);
    }
}

// By its plane, and the edge that the point is farthest outside of.
static bool may_be_near(const facet_set *set, const flat_facet *facet, vec3 point, double reach) {
    double height = vec3_dot(facet->normal, point) - facet->offset;
    double outside = 0;
    for (int k = 0; fabs(height) <= reach && facet->convex && k < facet->edge_count; k++) {
        const facet_edge *edge = &set->edges[facet->first_edge + k];
        outside = greater(outside, edge->offset - vec3_dot(edge->inward, point));
    }
    return height * height + outside * outside <= reach * reach;
}

bool facets_near(const facet_set *set, int32_t member, vec3 point, double reach,
                 facet_list *found) {
    bool any = false;
    int32_t pending[MESH_TREE_DEPTH + 2] = {0};
    for (int count = 1; count > 0 && (found || !any);) {
        const mesh_node *node = &set->boxes->nodes[pending[--count]];
        vec3 way = way_to_node(node, point);
        if (!(vec3_dot(way, way) <= reach * reach)) {
            continue;
        }
        if (node->count == 0) {
            pending[count++] = node->first + 1;
            pending[count++] = node->first;
        }
        for (int32_t f = node->first; f < node->first + node->count; f++) {
            bool near = may_be_near(set, &set->facets[f], point, reach);
            any |= near && set->facets[f].member == member;
            if (near && found) {
                RESERVE(found->items, found->capacity, found->count + 1);
                found->items[found->count++] = f;
            }
        }
    }
    return any;
}
