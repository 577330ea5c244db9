// What tells a scene from others on any machine. Its hash cannot, because that follows the last
// bits of shapes and generated bodies, which differ between processors and C libraries.
#pragma once

#include "sim/scene.h"

// Snapshots store these, so a change to them or to their order needs a new format version.
typedef enum {
    TRAIT_BODIES,
    TRAIT_SHAPES,
    TRAIT_PERIODIC,
    TRAIT_POSITIONS,
    TRAIT_ORIENTATIONS,
    TRAIT_VELOCITIES,
    TRAIT_SPINS,
    TRAIT_DENSITY,
    TRAIT_YOUNG,
    TRAIT_POISSON,
    TRAIT_FRICTION,
    TRAIT_RESTITUTION,
    TRAIT_LINEAR_SPRING,
    TRAIT_GRAVITY,
    TRAIT_DT,
    // Since version 2. Each is 0 for a scene that version 1 could hold.
    TRAIT_ROLLING_FRICTION,
    TRAIT_ADHESION,
    TRAIT_PAIRS,
    TRAIT_LAW_OPTIONS,
    TRAIT_CHANGES,
    TRAITS
} trait;

// For each trait, a sum of its numbers with uneven weights, and the same of their magnitudes.
typedef struct {
    double sums[TRAITS], sizes[TRAITS];
} scene_traits;

// Of a scene as it was read, before it is settled or tiled.
scene_traits scene_traits_of(const scene *s);

// Words for the first trait that differs by more than rounding, or NULL if none does. `excused` has
// a bit for each trait that may.
const char *scene_traits_difference(const scene_traits *a, const scene_traits *b, unsigned excused);
