// A sphere is its `radius`, and has neither a hull nor a geometry.
#pragma once

#include "kernels/core/linkage.h"
#include "kernels/shapes/shape.h"

BEGIN_C_LINKAGE

shape *shape_sphere(double radius);
shape *sphere_scaled(const shape *original, double factor);

END_C_LINKAGE
