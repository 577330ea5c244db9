// The SIMD layer. A `wide` holds WIDE_LANES doubles and takes + - * / like a double, also mixed
// with doubles; a `wide_mask` holds one truth value for each lane. Each header under simd/ gives
// the same functions for one instruction set, and simd/scalar.h documents them.
//
// In a source that is compiled with WIDE_FLOATS, a `wide` holds floats instead, in twice the lanes
// (simd/floats/). Code for both precisions puts a double that is no exact float through `wide_set`.
#pragma once

#include "kernels/core/vec.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define WIDE_INLINE static inline __attribute__((always_inline))

#if defined(DEMBENCH_AVX512)
#define DOUBLE_LANES 8
#elif defined(DEMBENCH_AVX2)
#define DOUBLE_LANES 4
#elif defined(DEMBENCH_NEON)
#define DOUBLE_LANES 2
#else
#define DOUBLE_LANES 1
#endif
#define FLOAT_LANES (DOUBLE_LANES > 1 ? 2 * DOUBLE_LANES : 1)

// WIDE_TINY is near the least number of full precision. PER_PRECISION names what a source exports
// that is compiled for both.
#ifdef WIDE_FLOATS
typedef float wide_number;
#define WIDE_IN_FLOATS 1
#define WIDE_LANES FLOAT_LANES
#define WIDE_TINY 1e-30F
#define PER_PRECISION(name) name##_in_floats
#if defined(DEMBENCH_AVX512)
#include "kernels/core/simd/floats/avx512.h"
#elif defined(DEMBENCH_AVX2)
#include "kernels/core/simd/floats/avx2.h"
#else
#include "kernels/core/simd/floats/portable.h"
#endif
#else
typedef double wide_number;
#define WIDE_IN_FLOATS 0
#define WIDE_LANES DOUBLE_LANES
#define WIDE_TINY 1e-290
#define PER_PRECISION(name) name
#if defined(DEMBENCH_AVX512)
#include "kernels/core/simd/avx512.h"
#elif defined(DEMBENCH_AVX2)
#include "kernels/core/simd/avx2.h"
#elif defined(DEMBENCH_NEON)
#include "kernels/core/simd/neon.h"
#else
#include "kernels/core/simd/scalar.h"
#endif
#endif

enum { WIDE_ALL_LANES = (1 << WIDE_LANES) - 1 };

typedef struct {
    wide x, y, z;
} wide_vec3;

typedef struct {
    wide w, x, y, z;
} wide_quat;

typedef struct {
    wide_vec3 x, y, z;
} wide_mat3;

#define REAL wide
#define NAMED(name) wide_##name
#include "kernels/core/algebra.h"
#undef REAL
#undef NAMED

// a / sqrt(b), and sqrt(a) for an a that is not negative, each in the quicker way.
WIDE_INLINE wide wide_over_sqrt(wide a, wide b) {
    return WIDE_REFINES_ROOTS ? a * wide_inverse_sqrt(b) : a / wide_sqrt(b);
}

WIDE_INLINE wide wide_quick_sqrt(wide a) {
    return WIDE_REFINES_ROOTS ? a * wide_inverse_sqrt(a + WIDE_TINY) : wide_sqrt(a);
}

// 1 / sqrt(1 - x). Where x is small, as it should mostly be, a series is exact to rounding.
WIDE_INLINE wide wide_inverse_sqrt_near_one(wide x) {
    wide series = 1.0 + x * (0.5 + x * (0.375 + x * 0.3125));
    wide_mask far = wide_less(wide_set(1e-4), wide_abs(x));
    return __builtin_expect(wide_bits(far) != 0, 0)
               ? wide_select(far, wide_inverse_sqrt(1.0 - x), series)
               : series;
}

// The bits of the first `count` lanes; all of them if there are fewer.
WIDE_INLINE unsigned wide_first_lanes(int count) {
    return count >= WIDE_LANES ? (unsigned)WIDE_ALL_LANES : (1U << count) - 1;
}

WIDE_INLINE wide_vec3 wide_vec3_set(vec3 v) {
    return (wide_vec3){wide_set(v.x), wide_set(v.y), wide_set(v.z)};
}

WIDE_INLINE wide_mat3 wide_mat3_set(mat3 m) {
    return (wide_mat3){wide_vec3_set(m.x), wide_vec3_set(m.y), wide_vec3_set(m.z)};
}

WIDE_INLINE wide_vec3 wide_vec3_load_floats(const float rows[][WIDE_LANES]) {
    return (wide_vec3){wide_load_floats(rows[0]), wide_load_floats(rows[1]),
                       wide_load_floats(rows[2])};
}

WIDE_INLINE wide_vec3 wide_vec3_select(wide_mask mask, wide_vec3 yes, wide_vec3 no) {
    return (wide_vec3){wide_select(mask, yes.x, no.x), wide_select(mask, yes.y, no.y),
                       wide_select(mask, yes.z, no.z)};
}

// A vector and the number after it, as they lie in every record of bodies.h.
typedef struct {
    wide_vec3 vector;
    wide scalar;
} wide_row;

// Lane i gets the row at `first + index[i] * stride` bytes.
WIDE_INLINE wide_row wide_row_gather(const void *first, size_t stride, const int32_t *index) {
    wide columns[4];
    wide_gather_rows(first, stride, index, columns);
    return (wide_row){{columns[0], columns[1], columns[2]}, columns[3]};
}

WIDE_INLINE void wide_row_scatter(void *first, size_t stride, const int32_t *index, wide_row row) {
    wide columns[4] = {row.vector.x, row.vector.y, row.vector.z, row.scalar};
    wide_scatter_rows(first, stride, index, columns);
}

#ifndef WIDE_FLOATS
WIDE_INLINE wide_vec3 wide_vec3_load(const double *x, const double *y, const double *z) {
    return (wide_vec3){wide_load(x), wide_load(y), wide_load(z)};
}

WIDE_INLINE void wide_vec3_store(double *x, double *y, double *z, wide_vec3 v) {
    wide_store(x, v.x);
    wide_store(y, v.y);
    wide_store(z, v.z);
}

WIDE_INLINE void wide_vec3_add_to_rows(void *first, size_t stride, const int32_t *index,
                                       double sign, wide_vec3 v) {
    wide columns[4] = {v.x, v.y, v.z, wide_set(0)};
    wide_add_rows(first, stride, index, sign, columns);
}
#endif

// One lane of a vector in memory, for upkeep in scalar code.
static inline double wide_lane(const wide *row, int lane) {
    wide_number value;
    __builtin_memcpy(&value, (const char *)row + (size_t)lane * sizeof value, sizeof value);
    return (double)value;
}

static inline vec3 wide_vec3_lane(const wide_vec3 *rows, int lane) {
    return (vec3){wide_lane(&rows->x, lane), wide_lane(&rows->y, lane), wide_lane(&rows->z, lane)};
}

static inline void wide_set_lane(wide *row, int lane, double value) {
    wide_number number = (wide_number)value;
    __builtin_memcpy((char *)row + (size_t)lane * sizeof number, &number, sizeof number);
}

static inline void wide_vec3_set_lane(wide_vec3 *rows, int lane, vec3 v) {
    wide_set_lane(&rows->x, lane, v.x);
    wide_set_lane(&rows->y, lane, v.y);
    wide_set_lane(&rows->z, lane, v.z);
}

WIDE_INLINE wide_quat wide_quat_gather(const quat *first, size_t stride, const int32_t *index) {
    wide columns[4];
    wide_gather_rows(first, stride, index, columns);
    return (wide_quat){columns[0], columns[1], columns[2], columns[3]};
}

WIDE_INLINE void wide_quat_scatter(quat *first, size_t stride, const int32_t *index, wide_quat q) {
    wide columns[4] = {q.w, q.x, q.y, q.z};
    wide_scatter_rows(first, stride, index, columns);
}

// The index for records that follow each other.
static const int32_t wide_in_order[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
