// A sphere is its `radius`, and has neither a hull nor a geometry.
#pragma once

#include "kernels/shapes/shape.h"

shape *shape_sphere(double radius);
shape *sphere_scaled(const shape *original, double factor);
