// The walls of a scene whose grains are no meshes: its fixed meshes, welded (see
// kernels/shapes/wall.h).
#pragma once

#include "sim/scene.h"

// Once, when the scene has all its bodies; scene_read does it. Hashes and snapshots do not see it.
void scene_weld_walls(scene *s);

// The shape that the kernels get for a body. A welded mesh's names its wall.
const shape *scene_shape_of(const scene *s, const scene_body *body);

void scene_walls_free(struct scene_walls *walls);
