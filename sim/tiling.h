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

// Makes a record that of the copy of its a in this tile. A contact that crossed the old boundary
// now leads into the next tile, and crosses the new boundary only from the last one.
void history_into_tile(const tiling *t, history_record *record, int tile);
