// The SIMD layer in floats on AVX2 with FMA. portable.h documents the functions.
#pragma once

#include "kernels/core/simd/rows.h"

#include <immintrin.h>

#define WIDE_REFINES_ROOTS 0

typedef float wide __attribute__((vector_size(32)));
typedef __m256 wide_mask;

WIDE_INLINE wide wide_set(double value) {
    return _mm256_set1_ps((float)value);
}

WIDE_INLINE wide wide_load_floats(const float *from) {
    return _mm256_loadu_ps(from);
}

WIDE_INLINE wide wide_min(wide a, wide b) {
    return _mm256_min_ps(a, b);
}

WIDE_INLINE wide wide_max(wide a, wide b) {
    return _mm256_max_ps(a, b);
}

WIDE_INLINE wide wide_abs(wide a) {
    return _mm256_andnot_ps(wide_set(-0.0), a);
}

WIDE_INLINE wide wide_sqrt(wide a) {
    return _mm256_sqrt_ps(a);
}

WIDE_INLINE wide_mask wide_less(wide a, wide b) {
    return _mm256_cmp_ps(a, b, _CMP_LT_OQ);
}

WIDE_INLINE wide_mask wide_at_most(wide a, wide b) {
    return _mm256_cmp_ps(a, b, _CMP_LE_OQ);
}

WIDE_INLINE wide_mask wide_and(wide_mask a, wide_mask b) {
    return _mm256_and_ps(a, b);
}

WIDE_INLINE unsigned wide_bits(wide_mask mask) {
    return (unsigned)_mm256_movemask_ps(mask);
}

WIDE_INLINE wide_mask wide_mask_from_bits(unsigned bits) {
    const __m256i lanes = _mm256_setr_epi32(1, 2, 4, 8, 16, 32, 64, 128);
    return _mm256_castsi256_ps(
        _mm256_cmpeq_epi32(_mm256_and_si256(_mm256_set1_epi32((int)bits), lanes), lanes));
}

WIDE_INLINE wide wide_select(wide_mask mask, wide yes, wide no) {
    return _mm256_blendv_ps(no, yes, mask);
}

WIDE_INLINE wide wide_inverse(wide a) {
    return 1.0F / a;
}

WIDE_INLINE wide wide_inverse_sqrt(wide a) {
    return 1.0F / wide_sqrt(a);
}

// Within each 128 bits.
WIDE_INLINE void transpose_fours(const wide from[4], wide to[4]) {
    wide low_front = _mm256_unpacklo_ps(from[0], from[1]);
    wide high_front = _mm256_unpackhi_ps(from[0], from[1]);
    wide low_back = _mm256_unpacklo_ps(from[2], from[3]);
    wide high_back = _mm256_unpackhi_ps(from[2], from[3]);
    to[0] = _mm256_shuffle_ps(low_front, low_back, 0x44);
    to[1] = _mm256_shuffle_ps(low_front, low_back, 0xEE);
    to[2] = _mm256_shuffle_ps(high_front, high_back, 0x44);
    to[3] = _mm256_shuffle_ps(high_front, high_back, 0xEE);
}

WIDE_INLINE void columns_of(const __m256d rows[8], wide columns[4]) {
    wide twos[4];
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++) {
        twos[k] = _mm256_set_m128(_mm256_cvtpd_ps(rows[k + 4]), _mm256_cvtpd_ps(rows[k]));
    }
    transpose_fours(twos, columns);
}

WIDE_INLINE void rows_of(const wide columns[4], __m256d rows[8]) {
    wide twos[4];
    transpose_fours(columns, twos);
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++) {
        rows[k] = _mm256_cvtps_pd(_mm256_castps256_ps128(twos[k]));
        rows[k + 4] = _mm256_cvtps_pd(_mm256_extractf128_ps(twos[k], 1));
    }
}

WIDE_INLINE void wide_gather_rows(const void *first, size_t stride, const int32_t *index,
                                  wide columns[4]) {
    __m256d rows[8];
#pragma GCC unroll 8
    for (int i = 0; i < WIDE_LANES; i++) {
        rows[i] = _mm256_loadu_pd(row_to_read(first, stride, index[i]));
    }
    columns_of(rows, columns);
}

WIDE_INLINE void wide_scatter_rows(void *first, size_t stride, const int32_t *index,
                                   const wide columns[4]) {
    __m256d rows[8];
    rows_of(columns, rows);
#pragma GCC unroll 8
    for (int i = 0; i < WIDE_LANES; i++) {
        _mm256_storeu_pd(row_to_write(first, stride, index[i]), rows[i]);
    }
}

WIDE_INLINE void wide_gather_record_sums(const void *first, const int32_t *a, const int32_t *b,
                                         const double signs[8], wide columns[8]) {
#pragma GCC unroll 2
    for (int k = 0; k < 8; k += 4) {
        __m256d rows[8];
#pragma GCC unroll 8
        for (int i = 0; i < WIDE_LANES; i++) {
            rows[i] = _mm256_fmadd_pd(_mm256_loadu_pd(row_to_read(first, RECORD_BYTES, a[i]) + k),
                                      _mm256_loadu_pd(signs + k),
                                      _mm256_loadu_pd(row_to_read(first, RECORD_BYTES, b[i]) + k));
        }
        columns_of(rows, columns + k);
    }
}

WIDE_INLINE void wide_add_records(void *first, const int32_t *index, const wide columns[8]) {
#pragma GCC unroll 2
    for (int k = 0; k < 8; k += 4) {
        __m256d rows[8];
        rows_of(columns + k, rows);
#pragma GCC unroll 8
        for (int i = 0; i < WIDE_LANES; i++) {
            double *to = row_to_write(first, RECORD_BYTES, index[i]) + k;
            _mm256_storeu_pd(to, _mm256_loadu_pd(to) + rows[i]);
        }
    }
}
