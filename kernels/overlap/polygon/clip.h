// Sutherland and Hodgman's clipping, which copes with every overlap of two convex polygons.
#pragma once

#include "kernels/overlap/pair_memory.h"
#include "kernels/overlap/polygon/pair.h"

// One thread's scratch memory.
typedef struct {
    alignas(CACHE_LINE) struct clipped_corner *rings[2];
    int capacities[2];
} polygon_clipper;

// Whether the pair overlaps.
bool polygon_clip(polygon_clipper *clipper, const polygon_pair *pair, polygon_overlap *found);

// The state of every variant for polygons.
typedef struct {
    polygon_clipper *clippers; // one for each thread
    int threads;
    pair_memory memory; // unused until the variant sets its size
} polygon_state;

void *polygon_state_create(const option_list *options, int threads);
void polygon_state_destroy(void *state);
