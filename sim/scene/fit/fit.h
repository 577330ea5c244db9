// Simple shapes that stand for a scanned grain. Each has the grain's volume, is given in the
// grain's frame, and depends on nothing but the grain and its number of parts.
#pragma once

#include "sim/scene/fit/scan.h"

typedef struct {
    const char *name;
    const char *parts; // what its number counts, or NULL if it takes none
    int fewest, most;
    // Returns NULL if the grain is too thin for it.
    shape *(*fit)(const scan *grain, int parts);
    chord_finder find_chords;
    // How many a fitted shape has, which may be fewer than were asked for. NULL without parts.
    int (*count_parts)(const shape *form);
} grain_model;

extern const grain_model sphere_fit, ellipsoid_fit, hull_fit, clump_fit;

// Those of a ball: one or none.
int ball_chords(vec3 centre, double radius, vec3 origin, vec3 direction, chord *found);

// Frees the shape, and returns a copy that is enlarged about the origin to this volume.
shape *with_volume(shape *form, double volume);

// stone.c: the project's own stone, about 2 long. It is angular, with worn edges and some dents.
shape *built_in_stone(void);
