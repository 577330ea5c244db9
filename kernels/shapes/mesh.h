// A surface of triangles, which need not be convex. It touches whatever comes within its margin.
#pragma once

#include "kernels/core/linkage.h"
#include "kernels/shapes/shape.h"

BEGIN_C_LINKAGE

// Edge k of a triangle runs from its vertex k to its vertex k + 1. The triangles of a closed mesh
// run counter-clockwise from outside.
typedef struct {
    int32_t vertex[3];
    int32_t neighbour[3]; // across each edge; -1 at a rim, and where more than two triangles meet
    // A crease is an edge where the surface bends or ends, and a corner is a vertex where creases
    // meet or turn. Both belong to the shape, however its faces are cut up. Bit k is set if this
    // triangle speaks for its vertex or edge k; each corner and crease has just one that does.
    uint8_t corners, creases;
} mesh_triangle;

// The margin of a moving mesh that is given none, as a share of its size.
#define MESH_MARGIN 0.01

enum { MESH_LEAF_SIZE = 4, MESH_TREE_DEPTH = 32 };

// A box of the hierarchy, without the margin. Node 0 is the root. Each split halves the triangles,
// so no path is longer than MESH_TREE_DEPTH.
typedef struct {
    vec3 low, high;
    int32_t first; // a leaf's first triangle, or else the first of two children in a row
    int32_t count; // of a leaf's triangles; 0 for any other node
} mesh_node;

// Space that the mass counts more than once, or as negative, because shells overlap or a surface
// passes through itself.
typedef struct {
    double share; // of the space that the surface encloses; an estimate
    vec3 point;   // one that lies there, in the frame and units that the mesh was given in
} mesh_overlap;

// A smaller share passes. Rounding leaves some between shells that touch.
#define MESH_MOST_OVERLAP 1e-5

// In the body's own frame. A mesh and its arrays are one allocation.
typedef struct {
    int vertex_count, triangle_count, node_count;
    int corner_count; // the corners are the first vertices
    int rim_count;    // of the edges that leave the surface open
    bool solid;       // it is closed, and encloses a volume
    double margin;
    double size;    // the longest side of its box, as it was given
    vec3 *vertices; // padded with MOST_LANES copies of the first
    mesh_triangle *triangles;
    mesh_node *nodes;
    mesh_overlap overlap;           // only shape_moving_mesh looks for it
    const struct wall_member *wall; // NULL unless it is welded into a wall; see wall.h
} mesh;

// Triangles as a file or a user gives them: wound either way, and with vertices repeated.
typedef struct {
    vec3 *points;
    int32_t (*triangles)[3]; // places in `points`
    int point_count, triangle_count;
    double rounding; // points closer than this are one vertex
} triangle_soup;

// A shape without a margin. Unless it is solid, it has no volume or inertia, and its origin is the
// centroid of its area. Returns NULL, and a constant sentence in *why, if there is no surface.
shape *shape_mesh(const triangle_soup *soup, const char **why);

// The same for a mesh that needs a mass. It closes T-junctions, and measures the overlap. Ask
// mesh_has_mass whether the result may move.
shape *shape_moving_mesh(const triangle_soup *soup, const char **why);

static inline bool mesh_has_mass(const mesh *m) {
    return m->solid && m->overlap.share <= MESH_MOST_OVERLAP;
}

// For a shape that no body has yet. Its radius includes the margin.
void shape_set_margin(shape *s, double margin);

// See shape_scaled. The margin is scaled too.
shape *mesh_scaled(const shape *original, double factor);

static inline const mesh *mesh_of(const shape *s) {
    return (const mesh *)s->geometry;
}

static inline vec3 mesh_vertex(const mesh *m, int triangle, int k) {
    return m->vertices[m->triangles[triangle].vertex[k]];
}

static inline void corners_seen_from(const mesh *m, int triangle, vec3 from, vec3 corners[3]) {
    for (int k = 0; k < 3; k++) {
        corners[k] = vec3_sub(mesh_vertex(m, triangle, k), from);
    }
}

// Twice the triangle's area, along its normal.
static inline vec3 mesh_span(const mesh *m, int triangle) {
    vec3 first = mesh_vertex(m, triangle, 0);
    return vec3_cross(vec3_sub(mesh_vertex(m, triangle, 1), first),
                      vec3_sub(mesh_vertex(m, triangle, 2), first));
}

END_C_LINKAGE
