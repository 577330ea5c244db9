#pragma once

#include "sim/scene.h"
#include "sim/scene/read/packing.h"

// Warns where the file's box, once it is scaled and turned, is not the scene's periodic box.
void warn_of_other_box(scene *s, const char *path, const packing_box *box, double scale, quat turn);
