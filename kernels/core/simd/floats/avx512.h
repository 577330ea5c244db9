// The SIMD layer in floats on AVX-512. portable.h documents the functions.
#pragma once

#include "kernels/core/simd/rows.h"

#include <immintrin.h>

#define WIDE_REFINES_ROOTS 1

typedef float wide __attribute__((vector_size(64)));
typedef __mmask16 wide_mask;

WIDE_INLINE wide wide_set(double value) {
    return _mm512_set1_ps((float)value);
}

WIDE_INLINE wide wide_load_floats(const float *from) {
    return _mm512_loadu_ps(from);
}

WIDE_INLINE wide wide_min(wide a, wide b) {
    return _mm512_min_ps(a, b);
}

WIDE_INLINE wide wide_max(wide a, wide b) {
    return _mm512_max_ps(a, b);
}

WIDE_INLINE wide wide_abs(wide a) {
    return _mm512_abs_ps(a);
}

WIDE_INLINE wide wide_sqrt(wide a) {
    return _mm512_sqrt_ps(a);
}

WIDE_INLINE wide_mask wide_less(wide a, wide b) {
    return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ);
}

WIDE_INLINE wide_mask wide_at_most(wide a, wide b) {
    return _mm512_cmp_ps_mask(a, b, _CMP_LE_OQ);
}

WIDE_INLINE wide_mask wide_and(wide_mask a, wide_mask b) {
    return a & b;
}

WIDE_INLINE unsigned wide_bits(wide_mask mask) {
    return mask;
}

WIDE_INLINE wide_mask wide_mask_from_bits(unsigned bits) {
    return (wide_mask)bits;
}

WIDE_INLINE wide wide_select(wide_mask mask, wide yes, wide no) {
    return _mm512_mask_blend_ps(mask, no, yes);
}

WIDE_INLINE wide wide_inverse(wide a) {
    wide x = _mm512_rcp14_ps(a);
    return _mm512_fmadd_ps(x, _mm512_fnmadd_ps(a, x, wide_set(1)), x);
}

WIDE_INLINE wide wide_inverse_sqrt(wide a) {
    wide x = _mm512_rsqrt14_ps(a);
    return _mm512_fmadd_ps(0.5F * x, _mm512_fnmadd_ps(a * x, x, wide_set(1)), x);
}

// Within each 128 bits.
WIDE_INLINE void transpose_fours(const wide from[4], wide to[4]) {
    wide low_front = _mm512_unpacklo_ps(from[0], from[1]);
    wide high_front = _mm512_unpackhi_ps(from[0], from[1]);
    wide low_back = _mm512_unpacklo_ps(from[2], from[3]);
    wide high_back = _mm512_unpackhi_ps(from[2], from[3]);
    to[0] = _mm512_shuffle_ps(low_front, low_back, 0x44);
    to[1] = _mm512_shuffle_ps(low_front, low_back, 0xEE);
    to[2] = _mm512_shuffle_ps(high_front, high_back, 0x44);
    to[3] = _mm512_shuffle_ps(high_front, high_back, 0xEE);
}

// Within each 256 bits.
WIDE_INLINE void transpose_eights(const wide from[8], wide to[8]) {
    const __m512i low = _mm512_setr_epi32(0, 1, 2, 3, 16, 17, 18, 19, 8, 9, 10, 11, 24, 25, 26, 27);
    const __m512i high = _mm512_add_epi32(low, _mm512_set1_epi32(4));
    wide fours[8];
    transpose_fours(from, fours);
    transpose_fours(from + 4, fours + 4);
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++) {
        to[k] = _mm512_permutex2var_ps(fours[k], low, fours[k + 4]);
        to[k + 4] = _mm512_permutex2var_ps(fours[k], high, fours[k + 4]);
    }
}

WIDE_INLINE wide narrowed(const __m512d halves[2]) {
    return _mm512_insertf32x8(_mm512_castps256_ps512(_mm512_cvtpd_ps(halves[0])),
                              _mm512_cvtpd_ps(halves[1]), 1);
}

WIDE_INLINE __m512d widened(wide a, int half) {
    return _mm512_cvtps_pd(half == 0 ? _mm512_castps512_ps256(a) : _mm512_extractf32x8_ps(a, 1));
}

WIDE_INLINE void wide_gather_rows(const void *first, size_t stride, const int32_t *index,
                                  wide columns[4]) {
    wide rows[4];
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++) {
        __m512d halves[2];
#pragma GCC unroll 2
        for (int i = k; i < WIDE_LANES; i += 8) {
            halves[i / 8] = _mm512_insertf64x4(
                _mm512_castpd256_pd512(_mm256_loadu_pd(row_to_read(first, stride, index[i]))),
                _mm256_loadu_pd(row_to_read(first, stride, index[i + 4])), 1);
        }
        rows[k] = narrowed(halves);
    }
    transpose_fours(rows, columns);
}

WIDE_INLINE void wide_scatter_rows(void *first, size_t stride, const int32_t *index,
                                   const wide columns[4]) {
    wide rows[4];
    transpose_fours(columns, rows);
#pragma GCC unroll 8
    for (int k = 0; k < 8; k++) {
        __m512d two = widened(rows[k % 4], k / 4);
        int i = k + (k & 4);
        _mm256_storeu_pd(row_to_write(first, stride, index[i]), _mm512_castpd512_pd256(two));
        _mm256_storeu_pd(row_to_write(first, stride, index[i + 4]), _mm512_extractf64x4_pd(two, 1));
    }
}

WIDE_INLINE void wide_gather_record_sums(const void *first, const int32_t *a, const int32_t *b,
                                         const double signs[8], wide columns[8]) {
    wide records[8];
#pragma GCC unroll 8
    for (int k = 0; k < 8; k++) {
        __m512d halves[2];
#pragma GCC unroll 2
        for (int i = k; i < WIDE_LANES; i += 8) {
            halves[i / 8] = _mm512_fmadd_pd(
                _mm512_loadu_pd(row_to_read(first, RECORD_BYTES, a[i])), _mm512_loadu_pd(signs),
                _mm512_loadu_pd(row_to_read(first, RECORD_BYTES, b[i])));
        }
        records[k] = narrowed(halves);
    }
    transpose_eights(records, columns);
}

WIDE_INLINE void wide_add_records(void *first, const int32_t *index, const wide columns[8]) {
    wide records[8];
    transpose_eights(columns, records);
#pragma GCC unroll 16
    for (int i = 0; i < WIDE_LANES; i++) {
        double *to = row_to_write(first, RECORD_BYTES, index[i]);
        _mm512_storeu_pd(to, _mm512_loadu_pd(to) + widened(records[i % 8], i / 8));
    }
}
