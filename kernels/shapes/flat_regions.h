// The first step from a wall's triangles to its facets. Only this folder uses it.
//
// Half-edge 3 t + k is edge k of triangle t.
#pragma once

#include "kernels/shapes/wall.h"

// Triangles that make one convex polygon.
typedef struct {
    vec3 normal, middle;
    int32_t first, count; // in `outlines`
} flat_region;

typedef struct {
    const mesh *surface;
    int32_t *next_use;  // for each half-edge, the next in the ring of those on the same edge
    int32_t *region_of; // for each triangle
    bool *flipped;      // the triangle runs clockwise about its region's normal
    int32_t *outlines;  // half-edges, counter-clockwise round each region in turn
    flat_region *regions;
    int count;
} flat_regions;

flat_regions flat_regions_find(const welded_wall *wall, double tolerance);
void flat_regions_free(flat_regions *all);

// The vertex at which a half-edge begins (0) or ends (1), on the way round its region.
static inline int32_t half_edge_vertex(const flat_regions *all, int32_t half, int end) {
    return all->surface->triangles[half / 3].vertex[(half + (end != all->flipped[half / 3])) % 3];
}

static inline vec3 half_edge_point(const flat_regions *all, int32_t half, int end) {
    return all->surface->vertices[half_edge_vertex(all, half, end)];
}
