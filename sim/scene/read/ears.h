// Triangles for a face that need not be convex. Assimp 5.2 has a step for this, but where a corner
// lies in line with two others, as in an L, its triangles cover the notch.
#pragma once

#include "kernels/core/vec.h"

#include <stdint.h>

// Writes count - 2 triangles that turn as the face does. A face that crosses itself ends as a fan.
void cut_ears(const vec3 *points, const int32_t *corners, int count, int32_t (*triangles)[3]);
