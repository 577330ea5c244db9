// The vector algebra in extended precision. A shape is built once, and thin ones lose digits.
#pragma once

#include "kernels/core/vec.h"

typedef struct {
    long double x, y, z;
} precise_vec3;

typedef struct {
    long double w, x, y, z;
} precise_quat;

typedef struct {
    precise_vec3 x, y, z;
} precise_mat3;

#define REAL long double
#define NAMED(name) precise_##name
#include "kernels/core/algebra.h"
#undef REAL
#undef NAMED

static inline precise_vec3 precise_between(vec3 from, vec3 to) {
    return precise_vec3_sub((precise_vec3){to.x, to.y, to.z},
                            (precise_vec3){from.x, from.y, from.z});
}

static inline vec3 precise_quotient(precise_vec3 a, long double divisor) {
    return (vec3){(double)(a.x / divisor), (double)(a.y / divisor), (double)(a.z / divisor)};
}
