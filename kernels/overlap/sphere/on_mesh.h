// A sphere against a triangle mesh. It has a contact wherever its distance from the surface has a
// local minimum: once over a flat or convex seam, and once for each face of a concave corner.
#pragma once

#include "kernels/overlap/overlap.h"
#include "kernels/shapes/mesh.h"

// In the mesh's frame.
typedef struct {
    const mesh *mesh;
    quat to_world;
    vec3 centre;
    double radius;
    double reach; // with the mesh's margin
} sphere_at_mesh;

typedef struct {
    int32_t *items;
    int count, capacity;
} triangle_list;

// The point of a triangle that is nearest to the sphere's centre, seen from there.
typedef struct {
    vec3 way;
    double distance;
    int32_t triangle;
} mesh_touch;

// It starts as {0}.
typedef struct {
    mesh_touch *items;
    contact *contacts; // scratch
    int count, capacity, contact_capacity;
} mesh_touches;

sphere_at_mesh sphere_at_mesh_of(const body_set *bodies, const pair_list *list, body_pair pair);

// Whether any triangle is within `gap` of the sphere. Appends them all, unless `found` is NULL.
bool triangles_near(const sphere_at_mesh *s, double gap, triangle_list *found);

// Appends the triangle if the sphere touches it.
void touch_triangle(const sphere_at_mesh *s, int32_t triangle, mesh_touches *touches);

// From all the triangles that it touches, in any order, to the pair's contacts.
void add_mesh_contacts(const sphere_at_mesh *s, mesh_touches *touches, int place,
                       contact_stream *out);

void mesh_touches_free(mesh_touches *touches);
