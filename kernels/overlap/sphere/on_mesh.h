// A sphere against a triangle mesh. A mesh that is welded into a wall gives the weighted contacts
// of features.h, whose force is continuous. Any other gives an ordinary contact wherever the
// sphere's distance from the surface has a local minimum.
#pragma once

#include "kernels/overlap/overlap.h"
#include "kernels/overlap/polyhedron/simplex.h"
#include "kernels/shapes/wall.h"

// Points of a wall that are closer than this share of the sphere's reach make one contact. It
// is no round number, because the members of a wall could disagree about a sphere that a scene
// places exactly so far from their seam.
#define SAME_WALL_POINT (M_PI * 3e-5)

typedef struct grain_measure grain_measure;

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
    bool alone;                   // no other body has a share in the mesh
    const grain_measure *measure; // NULL unless the sphere only bounds the grain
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

// Another smooth grain meets a mesh as a sphere does, by measuring ways in a space in which it
// fills the sphere's reach. Corners and points are seen from the centre, in the mesh's frame.
struct grain_measure {
    vec3 (*way_to)(const sphere_at_mesh *s, const vec3 *corners, int count); // of 1 to 3 corners
    vec3 (*point_of)(const sphere_at_mesh *s, const mesh_touch *touch);
    contact (*contact_of)(const sphere_at_mesh *s, const mesh_touch *touch);
};

// To the nearest point of a vertex, an edge or a triangle, whose corners are seen from the centre.
static inline vec3 way_to_feature(const sphere_at_mesh *s, const vec3 *corners, int count) {
    return s->measure   ? s->measure->way_to(s, corners, count)
           : count == 1 ? corners[0]
                        : nearest_in_simplex(corners, count).at;
}

// It starts as {0}.
typedef struct {
    mesh_touch *items;
    mesh_touch *terms; // scratch
    contact *contacts; // scratch
    int count, capacity, term_capacity, contact_capacity;
} mesh_touches;

sphere_at_mesh sphere_at_mesh_of(const body_set *bodies, const pair_list *list, body_pair pair,
                                 double gap);

// The same in two parts, for many spheres at one mesh.
typedef struct {
    int32_t body;
    mat3 to_mesh; // from world axes
    vec3 origin;  // of the body, in the mesh's frame
    double margin;
    sphere_at_mesh sphere; // the last that was placed
} mesh_view;

mesh_view mesh_view_of(const body_set *bodies, int32_t body, double gap);

static inline void mesh_view_place(mesh_view *view, const body_set *bodies, const pair_list *list,
                                   body_pair pair) {
    vec3 offset = pair_offset(list, bodies->poses, pair);
    view->sphere.centre = vec3_sub(view->origin, mat3_apply(view->to_mesh, offset));
    view->sphere.radius = bodies->poses[pair.a].radius;
    view->sphere.reach = view->sphere.radius + view->margin;
}

// Appends all triangles of the whole wall that are within `slack` of touching the sphere, and a few
// that are a little farther.
void triangles_near(const sphere_at_mesh *s, double slack, triangle_list *found);

// Appends the triangle if the sphere touches it. Returns its distance.
double touch_triangle(const sphere_at_mesh *s, int32_t triangle, mesh_touches *touches);

// The nearest first.
void sort_touches(mesh_touch *touches, int count);

// From all the triangles that it touches, in any order, to the pair's contacts.
void add_mesh_contacts(const sphere_at_mesh *s, mesh_touches *touches, int place,
                       contact_stream *out);

// The same from every triangle of the mesh, without the hierarchy. For references.
void add_contacts_of_every_triangle(const sphere_at_mesh *s, int place, contact_stream *out);

void mesh_touches_free(mesh_touches *touches);
