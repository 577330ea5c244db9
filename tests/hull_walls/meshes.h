// Walls and grains for the tests, as entries of a scene's `bodies`. The caller frees each text.
#pragma once

#include "kernels/core/vec.h"

// Cut into cells by cells, each in two triangles that are wound at random.
typedef struct {
    vec3 corner, u, v;
    int cells;
} parallelogram;

// One fixed mesh. `keys` go into its entry, and may be empty.
char *mesh_entry(const parallelogram *faces, int count, const char *keys);

// The faces of a box about the origin. Face f has cells + f * more cells each way.
void box_faces(vec3 half, int cells, int more, parallelogram faces[6]);

// A polyhedron that is a box about the origin.
char *box_entry(vec3 half, const char *keys);
