// A body of a scene file that stands for all the grains of a packing.
#pragma once

#include "sim/scene/builder.h"

#define PACKING_KEYS "file", "scale", "columns", "types", "only"

// A kind of shape that a packing can hold. To the reader, a sphere has three equal semi-axes.
typedef struct {
    const char *name;
    const char *size_key; // gives a radius if the kind is round, or else three semi-axes
    bool round;
    double most_slender;                             // the longest semi-axis over the shortest
    int32_t (*shape_of)(builder *d, vec3 semi_axes); // its place in the scene's list
} packed_kind;

// Adds the grains of the body's `file`, placed and moving as `whole` is.
bool read_packing(builder *d, const node *body, const scene_body *whole, const packed_kind *kind);

// For a single body, which has no use for PACKING_KEYS.
bool refuse_packing_keys(const builder *d, const node *body);
