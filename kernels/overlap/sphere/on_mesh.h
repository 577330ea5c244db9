// A sphere against a triangle mesh. A mesh that is welded into a wall gives the weighted contacts
// of features.h, whose force is continuous. Any other gives an ordinary contact wherever the
// sphere's distance from the surface has a local minimum.
#pragma once

#include "kernels/overlap/overlap.h"
#include "kernels/shapes/wall.h"

// Points of a wall that are closer than this share of the sphere's reach make one contact. It
// is no round number, because the members of a wall could disagree about a sphere that a scene
// places exactly so far from their seam.
#define SAME_WALL_POINT (M_PI * 3e-5)

// In the frame of the mesh, which for a member of a wall is the wall's whole surface.
typedef struct {
    const mesh *mesh;
    quat to_world;
    vec3 centre;
    double radius;
    double reach;             // with the mesh's margin
    double gap;               // see overlap_job
    const wall_facet *facets; // NULL if the mesh is not welded
    int32_t member;
    bool alone; // no other body has a share in the mesh
} sphere_at_mesh;

// What is nearer to the centre than this has a contact.
static inline double sphere_range(const sphere_at_mesh *s) {
    return s->reach + s->gap;
}

typedef struct {
    int32_t *items;
    int count, capacity;
} triangle_list;

// The point of a triangle, or of one of its edges or vertices, that is nearest to the sphere's
// centre, seen from there.
typedef struct {
    vec3 way;
    double distance;
    int32_t triangle, member, weight;
} mesh_touch;

// It starts as {0}.
typedef struct {
    mesh_touch *items;
    mesh_touch *terms; // scratch
    contact *contacts; // scratch
    int count, capacity, term_capacity, contact_capacity;
} mesh_touches;

sphere_at_mesh sphere_at_mesh_of(const body_set *bodies, const pair_list *list, body_pair pair,
                                 double gap);

// Whether a triangle of the pair's own body is within `slack` of touching the sphere. Appends all
// such triangles of the whole wall, unless `found` is NULL.
bool triangles_near(const sphere_at_mesh *s, double slack, triangle_list *found);

// Appends the triangle if the sphere touches it.
void touch_triangle(const sphere_at_mesh *s, int32_t triangle, mesh_touches *touches);

// The nearest first.
void sort_touches(mesh_touch *touches, int count);

// From all the triangles that it touches, in any order, to the pair's contacts.
void add_mesh_contacts(const sphere_at_mesh *s, mesh_touches *touches, int place,
                       contact_stream *out);

void mesh_touches_free(mesh_touches *touches);
