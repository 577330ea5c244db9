// A scene as the ranks see it. Each holds one tile, and makes only its own share of the copies; or
// it holds the share of the grains that it generated.
#pragma once

#include "sim/domain/migration_buffer.h"
#include "sim/tiling.h"

typedef struct {
    const scene *tile;
    tiling tiling;
    int *repeated;    // the tile's bodies that are no planes
    scene whole;      // the constants and the count of the tiled scene, without bodies or history
    double period[3]; // 0 for an open axis
    int32_t *walls;   // the ids of the fixed bodies, which every rank holds
    int wall_count;
} scene_source;

// The scene, which is not tiled yet, must outlive it.
void source_create(scene_source *source, const scene *tile);
void source_free(scene_source *source);

// As it is at the start. Of a grain that another rank generated, only the shape and the material.
scene_body source_body(const scene_source *source, int id);

// The moving bodies among one rank's even share of the ids, with their history.
migration_buffer source_share(const scene_source *source, int rank, int ranks, int values);

// The first `count` bodies of the whole scene. The caller frees them.
scene_body *source_bodies(const scene_source *source, int count);
