// Bodies as the kernels see them. Each record is one cache line of two rows, a vector and a
// number each, so a contact fetches a body's pose in one miss and SIMD code transposes whole rows.
#pragma once

#include "kernels/core/memory.h"
#include "kernels/core/vec.h"
#include "kernels/shapes/shape.h"

#include <stdint.h>

// A point v of the shape lies at position + rotate(orientation, v).
typedef struct {
    vec3 position; // of the centre of mass
    double radius; // the shape's; 0 for a plane
    quat orientation;
} pose;

typedef struct {
    vec3 velocity;
    double inverse_mass; // 0 for a fixed body
    vec3 spin;           // in world axes
    double least_arm;    // a tenth of the radius of a sphere of the body's volume
} motion;

#define SIZE_PER_LEAST_ARM 10.0

typedef struct {
    vec3 force;
    double unused_a;
    vec3 torque; // about the centre of mass, in world axes
    double unused_b;
} load;

// Moving bodies come first. The order is spatial, and changes now and then. The arrays are padded
// as `allocate` pads them.
typedef struct {
    int count, moving;
    pose *poses;
    motion *motions;
    const shape **shapes;
    int32_t *materials;
    int ghosts; // so many bodies from `moving` on are not fixed, but moved by another process
} body_set;

static inline bool is_ghost(const body_set *bodies, int body) {
    return body >= bodies->moving && body < bodies->moving + bodies->ghosts;
}
