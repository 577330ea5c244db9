// The mass properties of a union of spheres.
#pragma once

#include "kernels/shapes/clump.h"
#include "kernels/shapes/faces.h"

// The spheres should lie about the origin.
hull_mass union_mass(const clump_sphere *spheres, int count);
