// From the triangles of a wall that a sphere touches to its contacts: faces less edges plus
// vertices, as kernels/shapes/wall.h weighs them.
#pragma once

#include "kernels/overlap/sphere/on_mesh.h"

// Leaves in `touches->terms` what does not cancel and belongs to the sphere's member of the wall,
// and returns their number. The touches are sorted, the nearest first.
int weigh_features(const sphere_at_mesh *s, mesh_touches *touches);
