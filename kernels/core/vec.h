// Vectors, quaternions and rotation matrices, one at a time.
#pragma once

#include <math.h>

typedef struct {
    double x, y, z;
} vec3;

typedef struct {
    double w, x, y, z;
} quat;

// The rows of a matrix.
typedef struct {
    vec3 x, y, z;
} mat3;

#define QUAT_IDENTITY ((quat){1, 0, 0, 0})

// Unlike fmin and fmax, these compile to one instruction.
static inline double lesser(double a, double b) {
    return a < b ? a : b;
}

static inline double greater(double a, double b) {
    return a > b ? a : b;
}

#define REAL double
#define NAMED(name) name
#include "kernels/core/algebra.h"
#undef REAL
#undef NAMED

static inline double vec3_length(vec3 a) {
    return sqrt(vec3_dot(a, a));
}

static inline double vec3_component(vec3 a, int axis) {
    return axis == 0 ? a.x : axis == 1 ? a.y : a.z;
}

// Component by component.
static inline vec3 vec3_lesser(vec3 a, vec3 b) {
    return (vec3){lesser(a.x, b.x), lesser(a.y, b.y), lesser(a.z, b.z)};
}

static inline vec3 vec3_greater(vec3 a, vec3 b) {
    return (vec3){greater(a.x, b.x), greater(a.y, b.y), greater(a.z, b.z)};
}

// The largest magnitude of a component.
static inline double vec3_largest(vec3 a) {
    return greater(fabs(a.x), greater(fabs(a.y), fabs(a.z)));
}

static inline quat quat_normalised(quat q) {
    return quat_scale(1 / sqrt(quat_dot(q, q)), q);
}

// The rotation about `turn` by its length in radians.
static inline quat quat_from_turn(vec3 turn) {
    double angle = vec3_length(turn);
    double s = angle > 0 ? sin(angle / 2) / angle : 0;
    return (quat){cos(angle / 2), s * turn.x, s * turn.y, s * turn.z};
}
