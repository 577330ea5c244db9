// A clump against a mesh or a polyhedron, which each of its spheres meets as a lone sphere would.
#pragma once

#include "kernels/overlap/sphere/on_mesh.h"
#include "kernels/shapes/clump.h"

// The contacts of one pair, which reach the stream together. It starts as {0}.
typedef struct {
    contact *items;
    int count, capacity;
    mesh_touches touches;     // of the present sphere
    contact_stream of_sphere; // scratch
} pair_contacts;

void pair_contacts_add(pair_contacts *found, contact c);

// Hands them to the stream, and begins the next pair.
void pair_contacts_emit(pair_contacts *found, int place, contact_stream *out);

void pair_contacts_free(pair_contacts *found);

// A sphere whose centre is given from its clump's, in world axes. `whole` is the bounding sphere.
sphere_at_mesh member_at_mesh(const sphere_at_mesh *whole, clump_sphere member);

// From the triangles in `found->touches`, which it empties, to the contacts of the clump's sphere
// with this number. `arm` leads to that sphere's centre.
void add_member_contacts(pair_contacts *found, const sphere_at_mesh *s, int sphere, vec3 arm);

// The contact of the sphere with this number, if it has one, with the pair's fixed polyhedron.
void add_member_on_hull(pair_contacts *found, const overlap_job *job, body_pair pair, int sphere,
                        clump_sphere member);
