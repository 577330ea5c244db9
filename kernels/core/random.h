// Seeded random numbers (SplitMix64). Any seed is a good one, so a body's id can seed its own.
#pragma once

#include "kernels/core/vec.h"

#include <stdint.h>

typedef struct {
    uint64_t state;
} random_source;

static inline uint64_t random_bits(random_source *source) {
    uint64_t z = source->state += 0x9E3779B97F4A7C15U;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9U;
    z = (z ^ z >> 27) * 0x94D049BB133111EBU;
    return z ^ z >> 31;
}

static inline double random_between(random_source *source, double low, double high) {
    return low + (high - low) * ((double)(random_bits(source) >> 11) * 0x1p-53);
}

// Uniform in the cube from -reach to reach.
static inline vec3 random_vec3(random_source *source, double reach) {
    double x = random_between(source, -reach, reach);
    double y = random_between(source, -reach, reach);
    return (vec3){x, y, random_between(source, -reach, reach)};
}

// Uniform over all rotations.
static inline quat random_rotation(random_source *source) {
    double share = random_between(source, 0, 1);
    double a = random_between(source, 0, 2 * M_PI);
    double b = random_between(source, 0, 2 * M_PI);
    return (quat){sqrt(share) * cos(a), sqrt(share) * sin(a), sqrt(1 - share) * cos(b),
                  sqrt(1 - share) * sin(b)};
}
