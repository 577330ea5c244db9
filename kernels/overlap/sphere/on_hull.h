// A sphere against a convex polyhedron.
#pragma once

#include "kernels/contact/stream.h"
#include "kernels/shapes/hull.h"

// The contact at the point of the surface that is nearest to the sphere's centre, also if that is
// inside. `offset` leads from there to the polyhedron's centre. If they are `gap` or more apart,
// the depth says only that.
contact sphere_on_hull(const hull *h, quat orientation, vec3 offset, double radius, double gap);
