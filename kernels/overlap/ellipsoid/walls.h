// The pairs with a mesh, for the fast variants. Each pair keeps the triangles near its grain, and
// tests one only when the grain may have come as far as that triangle was away.
#pragma once

#include "kernels/overlap/overlap.h"

// These three have the form of a variant's own functions.
void *ellipsoid_walls_create(const option_list *options, int threads);
void ellipsoid_walls_find_contacts(void *state, const overlap_job *job, const worker *self);
void ellipsoid_walls_destroy(void *state);
