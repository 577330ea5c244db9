// What the two ways of giving spheres share.
#pragma once

#include "sim/scene/draft.h"

// The place of a shape in the scene's list. Spheres of one radius share it.
int32_t sphere_of_radius(draft *d, double radius);

// sphere_file.c: adds the spheres of the body's `file`, placed and moving as `whole` is.
bool read_sphere_file(draft *d, const node *body, const scene_body *whole);
