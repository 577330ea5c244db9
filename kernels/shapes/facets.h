// A wall as flat convex facets, which is how polyhedra meet it. Coplanar triangles are merged, so a
// finely cut face costs what one polygon does. A flat region that is not convex stays triangles.
//
// Grains may come from either side. Facet f has the side 2 f, which its normal points out of, and
// the side 2 f + 1.
#pragma once

#include "kernels/shapes/wall.h"

enum { RIM = -1 };

// A concave crease that bends by more radians than this is a valley, which parts two contacts. The
// creases of a finely cut curved surface bend less.
#define LEAST_VALLEY 0.05

// It runs to the start of the next edge, counter-clockwise about the facet's normal.
typedef struct {
    vec3 start;
    vec3 inward; // within the facet's plane, its inside is inward . x >= offset
    double offset;
    int32_t across[2]; // for each side of the facet, the side that goes on from it; or RIM
    bool valley[2];
} facet_edge;

typedef struct {
    vec3 normal;
    double offset; // its plane is normal . x = offset
    int32_t first_edge, edge_count;
    int32_t member;
    int32_t surface[2]; // the same for all sides that are joined across edges
    bool convex;        // exactly, and not only to within the wall's tolerance
} flat_facet;

typedef struct facet_set {
    flat_facet *facets; // in the order of the hierarchy's leaves
    facet_edge *edges;
    int count;
    mesh *boxes; // only its hierarchy is meaningful, which has facets in place of triangles
} facet_set;

// Triangles are merged if they lie within `tolerance` of one plane.
facet_set *facets_of_wall(const welded_wall *wall, double tolerance);
void facets_free(facet_set *set);

typedef struct {
    int32_t *items;
    int count, capacity;
} facet_list;

// Whether a facet of that member may be within `reach` of the point. Unless `found` is NULL, those
// of all members are added to it, in rising order.
bool facets_near(const facet_set *set, int32_t member, vec3 point, double reach, facet_list *found);
