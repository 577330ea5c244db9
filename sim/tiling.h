// How a tile's bodies are numbered when it is repeated. Tile 0 keeps its ids, and each further tile
// appends the bodies that are repeated.
#pragma once

#include "sim/scene.h"

typedef struct {
    const int *tiles;
    int tile_count, original_count, repeated_count;
    int *rank; // of each body among the repeated ones, or -1 for a plane
} tiling;

// The caller frees `rank`.
tiling tiling_of(const scene *s);

int id_in_tile(const tiling *t, int id, int tile);

// The copy of a body of the scene, which is not tiled yet.
scene_body body_in_tile(const scene *s, const tiling *t, int id, int tile);

// A spring that crossed the old boundary now leads into the next tile, and crosses the new boundary
// only from the last one. Its a is the lower of the two ids.
scene_spring spring_in_tile(const tiling *t, scene_spring spring, int tile);
