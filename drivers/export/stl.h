// Walls as STL files, in the world's coordinates.
#pragma once

#include "sim/scene.h"

// Writes FOLDER/wall<number>.stl. A plane becomes the square of this half side about the point of
// it that is nearest to `centre`.
bool wall_write_stl(const scene *s, const scene_body *wall, int number, vec3 centre,
                    double half_side, const char *folder, failure *error);
