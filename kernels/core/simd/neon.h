// The SIMD layer on 64-bit ARM. simd/scalar.h documents the functions.
#pragma once

#include "kernels/core/simd/rows.h"

#include <arm_neon.h>

#define WIDE_REFINES_ROOTS 0

typedef float64x2_t wide;
typedef uint64x2_t wide_mask;

WIDE_INLINE wide wide_set(double value) {
    return vdupq_n_f64(value);
}

WIDE_INLINE wide wide_load(const double *from) {
    return vld1q_f64(from);
}

WIDE_INLINE wide wide_load_floats(const float *from) {
    return vcvt_f64_f32(vld1_f32(from));
}

WIDE_INLINE void wide_store(double *to, wide a) {
    vst1q_f64(to, a);
}

WIDE_INLINE void wide_store_floats(float *to, wide a) {
    vst1_f32(to, vcvt_f32_f64(a));
}

WIDE_INLINE wide wide_min(wide a, wide b) {
    return vbslq_f64(vcltq_f64(a, b), a, b);
}

WIDE_INLINE wide wide_max(wide a, wide b) {
    return vbslq_f64(vcgtq_f64(a, b), a, b);
}

WIDE_INLINE wide wide_abs(wide a) {
    return vabsq_f64(a);
}

WIDE_INLINE wide wide_sqrt(wide a) {
    return vsqrtq_f64(a);
}

WIDE_INLINE wide wide_inverse(wide a) {
    return 1.0 / a;
}

WIDE_INLINE wide wide_inverse_sqrt(wide a) {
    return 1.0 / wide_sqrt(a);
}

WIDE_INLINE wide wide_rough_inverse_sqrt(wide a) {
    return wide_inverse_sqrt(a);
}

WIDE_INLINE wide_mask wide_less(wide a, wide b) {
    return vcltq_f64(a, b);
}

WIDE_INLINE wide_mask wide_at_most(wide a, wide b) {
    return vcleq_f64(a, b);
}

WIDE_INLINE wide_mask wide_and(wide_mask a, wide_mask b) {
    return vandq_u64(a, b);
}

WIDE_INLINE wide_mask wide_or(wide_mask a, wide_mask b) {
    return vorrq_u64(a, b);
}

WIDE_INLINE unsigned wide_bits(wide_mask mask) {
    return (unsigned)vaddvq_u64(vandq_u64(mask, (uint64x2_t){1, 2}));
}

WIDE_INLINE wide_mask wide_mask_from_bits(unsigned bits) {
    return vtstq_u64(vdupq_n_u64(bits), (uint64x2_t){1, 2});
}

WIDE_INLINE wide wide_select(wide_mask mask, wide yes, wide no) {
    return vbslq_f64(mask, yes, no);
}

WIDE_INLINE double wide_least(wide a) {
    return vminvq_f64(a);
}

WIDE_INLINE double wide_greatest(wide a) {
    return vmaxvq_f64(a);
}

WIDE_INLINE wide wide_gather(const double *values, const int32_t *index) {
    return (wide){values[index[0]], values[index[1]]};
}

WIDE_INLINE void wide_gather_rows(const void *first, size_t stride, const int32_t *index,
                                  wide columns[4]) {
    for (int k = 0; k < 4; k += 2) {
        wide lower = wide_load(row_to_read(first, stride, index[0]) + k);
        wide upper = wide_load(row_to_read(first, stride, index[1]) + k);
        columns[k] = vzip1q_f64(lower, upper);
        columns[k + 1] = vzip2q_f64(lower, upper);
    }
}

WIDE_INLINE void wide_scatter_rows(void *first, size_t stride, const int32_t *index,
                                   const wide columns[4]) {
    for (int k = 0; k < 4; k += 2) {
        wide_store(row_to_write(first, stride, index[0]) + k,
                   vzip1q_f64(columns[k], columns[k + 1]));
        wide_store(row_to_write(first, stride, index[1]) + k,
                   vzip2q_f64(columns[k], columns[k + 1]));
    }
}

WIDE_INLINE void wide_add_rows(void *first, size_t stride, const int32_t *index, double sign,
                               const wide columns[4]) {
    for (int k = 0; k < 4; k += 2) {
        double *half = row_to_write(first, stride, index[0]) + k;
        wide_store(half, wide_load(half) + sign * (wide)vzip1q_f64(columns[k], columns[k + 1]));
        half = row_to_write(first, stride, index[1]) + k;
        wide_store(half, wide_load(half) + sign * (wide)vzip2q_f64(columns[k], columns[k + 1]));
    }
}

WIDE_INLINE int wide_compress(int32_t *to, const int32_t *from, unsigned bits) {
    int count = 0;
    for (int i = 0; i < WIDE_LANES; i++) {
        to[count] = from[i];
        count += (int)(bits >> i & 1);
    }
    return count;
}

WIDE_INLINE unsigned wide_equal_bits(const uint32_t *first, uint32_t wanted) {
    uint32x4_t low =
        vandq_u32(vceqq_u32(vld1q_u32(first), vdupq_n_u32(wanted)), (uint32x4_t){1, 2, 4, 8});
    uint32x4_t high = vandq_u32(vceqq_u32(vld1q_u32(first + 4), vdupq_n_u32(wanted)),
                                (uint32x4_t){16, 32, 64, 128});
    return vaddvq_u32(vorrq_u32(low, high));
}
