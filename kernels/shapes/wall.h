// A wall: fixed meshes that move as one, welded into the one surface that grains meet. The meshes
// are its members, and stay bodies of their own.
//
// The force of a wall is a sum over its features, each at its own nearest point. A triangle counts
// once, an edge 1 less its triangles, and a vertex 1 less its triangles and its edges' weights. So
// every point of the surface counts once in all, however many triangles it belongs to.
#pragma once

#include "kernels/shapes/mesh.h"

// Of the triangles at an edge or a vertex, one of the first member's carries the weight. The others
// have 0.
typedef struct {
    int32_t member;
    int32_t edge_weights[3], vertex_weights[3];
} wall_facet;

typedef struct {
    mesh *surface;      // only its vertices, triangles and hierarchy are meaningful
    wall_facet *facets; // for each of those triangles
    int member_count;
    struct facet_set *flat; // only among polyhedra: see facets.h
} welded_wall;

// A point v of the member's own mesh is origin + rotate(axes, v) on the wall's surface.
typedef struct wall_member {
    const welded_wall *whole;
    int32_t number;
    vec3 origin;
    quat axes;
} wall_member;

// Points within `tolerance` become one, edges are cut at the vertices that lie on them, and a
// triangle that is given twice counts once. A large wall's flat faces are cut anew where they are
// much finer than the grains. Of a member it reads only `origin` and `axes`. If no triangle is
// left, `surface` is NULL.
welded_wall wall_weld(const mesh *const *meshes, const wall_member *members, int count,
                      double tolerance, double grain_radius);

void wall_free(welded_wall *w);
