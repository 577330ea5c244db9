// The SIMD layer on AVX2 with FMA. simd/scalar.h documents the functions.
#pragma once

#include "kernels/core/simd/rows.h"

#include <immintrin.h>

#define WIDE_REFINES_ROOTS 0

typedef double wide __attribute__((vector_size(32)));
typedef __m256d wide_mask;

WIDE_INLINE wide wide_set(double value) {
    return _mm256_set1_pd(value);
}

WIDE_INLINE wide wide_load(const double *from) {
    return _mm256_loadu_pd(from);
}

WIDE_INLINE wide wide_load_floats(const float *from) {
    return _mm256_cvtps_pd(_mm_loadu_ps(from));
}

WIDE_INLINE void wide_store(double *to, wide a) {
    _mm256_storeu_pd(to, a);
}

WIDE_INLINE void wide_store_floats(float *to, wide a) {
    _mm_storeu_ps(to, _mm256_cvtpd_ps(a));
}

WIDE_INLINE wide wide_min(wide a, wide b) {
    return _mm256_min_pd(a, b);
}

WIDE_INLINE wide wide_max(wide a, wide b) {
    return _mm256_max_pd(a, b);
}

WIDE_INLINE wide wide_abs(wide a) {
    return _mm256_andnot_pd(wide_set(-0.0), a);
}

WIDE_INLINE wide wide_sqrt(wide a) {
    return _mm256_sqrt_pd(a);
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
    return _mm256_cmp_pd(a, b, _CMP_LT_OQ);
}

WIDE_INLINE wide_mask wide_at_most(wide a, wide b) {
    return _mm256_cmp_pd(a, b, _CMP_LE_OQ);
}

WIDE_INLINE wide_mask wide_and(wide_mask a, wide_mask b) {
    return _mm256_and_pd(a, b);
}

WIDE_INLINE wide_mask wide_or(wide_mask a, wide_mask b) {
    return _mm256_or_pd(a, b);
}

WIDE_INLINE unsigned wide_bits(wide_mask mask) {
    return (unsigned)_mm256_movemask_pd(mask);
}

WIDE_INLINE wide_mask wide_mask_from_bits(unsigned bits) {
    const __m256i lanes = _mm256_setr_epi64x(1, 2, 4, 8);
    return _mm256_castsi256_pd(
        _mm256_cmpeq_epi64(_mm256_and_si256(_mm256_set1_epi64x(bits), lanes), lanes));
}

WIDE_INLINE wide wide_select(wide_mask mask, wide yes, wide no) {
    return _mm256_blendv_pd(no, yes, mask);
}

WIDE_INLINE double wide_least(wide a) {
    return lesser(lesser(a[0], a[2]), lesser(a[1], a[3]));
}

WIDE_INLINE double wide_greatest(wide a) {
    return greater(greater(a[0], a[2]), greater(a[1], a[3]));
}

WIDE_INLINE wide wide_gather(const double *values, const int32_t *index) {
    return (wide){values[index[0]], values[index[1]], values[index[2]], values[index[3]]};
}

WIDE_INLINE void wide_gather_rows(const void *first, size_t stride, const int32_t *index,
                                  wide columns[4]) {
    const double *r[4] = {
        row_to_read(first, stride, index[0]), row_to_read(first, stride, index[1]),
        row_to_read(first, stride, index[2]), row_to_read(first, stride, index[3])};
#pragma GCC unroll 2
    for (int k = 0; k < 4; k += 2) {
        wide even = _mm256_loadu2_m128d(r[2] + k, r[0] + k);
        wide odd = _mm256_loadu2_m128d(r[3] + k, r[1] + k);
        columns[k] = _mm256_unpacklo_pd(even, odd);
        columns[k + 1] = _mm256_unpackhi_pd(even, odd);
    }
}

WIDE_INLINE void rows_of(const wide columns[4], wide rows[4]) {
    wide front_even = _mm256_unpacklo_pd(columns[0], columns[1]);
    wide front_odd = _mm256_unpackhi_pd(columns[0], columns[1]);
    wide back_even = _mm256_unpacklo_pd(columns[2], columns[3]);
    wide back_odd = _mm256_unpackhi_pd(columns[2], columns[3]);
    rows[0] = _mm256_permute2f128_pd(front_even, back_even, 0x20);
    rows[1] = _mm256_permute2f128_pd(front_odd, back_odd, 0x20);
    rows[2] = _mm256_permute2f128_pd(front_even, back_even, 0x31);
    rows[3] = _mm256_permute2f128_pd(front_odd, back_odd, 0x31);
}

WIDE_INLINE void wide_scatter_rows(void *first, size_t stride, const int32_t *index,
                                   const wide columns[4]) {
    wide rows[4];
    rows_of(columns, rows);
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++) {
        wide_store(row_to_write(first, stride, index[i]), rows[i]);
    }
}

WIDE_INLINE void wide_add_rows(void *first, size_t stride, const int32_t *index, double sign,
                               const wide columns[4]) {
    wide rows[4];
    rows_of(columns, rows);
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++) {
        double *row = row_to_write(first, stride, index[i]);
        wide_store(row, wide_load(row) + sign * rows[i]);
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
    __m256i equal = _mm256_cmpeq_epi32(_mm256_loadu_si256((const __m256i_u *)first),
                                       _mm256_set1_epi32((int)wanted));
    return (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(equal));
}
