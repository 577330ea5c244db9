// The SIMD layer on AVX-512. simd/scalar.h documents the functions.
#pragma once

#include "kernels/core/simd/rows.h"

#include <immintrin.h>

#define WIDE_REFINES_ROOTS 1

typedef double wide __attribute__((vector_size(64)));
typedef __mmask8 wide_mask;

WIDE_INLINE wide wide_set(double value) {
    return _mm512_set1_pd(value);
}

WIDE_INLINE wide wide_load(const double *from) {
    return _mm512_loadu_pd(from);
}

WIDE_INLINE wide wide_load_floats(const float *from) {
    return _mm512_cvtps_pd(_mm256_loadu_ps(from));
}

WIDE_INLINE void wide_store(double *to, wide a) {
    _mm512_storeu_pd(to, a);
}

WIDE_INLINE void wide_store_floats(float *to, wide a) {
    _mm256_storeu_ps(to, _mm512_cvtpd_ps(a));
}

WIDE_INLINE wide wide_min(wide a, wide b) {
    return _mm512_min_pd(a, b);
}

WIDE_INLINE wide wide_max(wide a, wide b) {
    return _mm512_max_pd(a, b);
}

WIDE_INLINE wide wide_abs(wide a) {
    return _mm512_abs_pd(a);
}

WIDE_INLINE wide wide_sqrt(wide a) {
    return _mm512_sqrt_pd(a);
}

WIDE_INLINE wide wide_inverse(wide a) {
    // The divider is not pipelined; refining the 14-bit estimate is three times as fast.
    wide x = _mm512_rcp14_pd(a);
    wide e = _mm512_fnmadd_pd(a, x, wide_set(1));
    x = _mm512_fmadd_pd(x, e, x);
    return _mm512_fmadd_pd(x, e * e, x);
}

WIDE_INLINE wide wide_inverse_sqrt(wide a) {
    // Four terms of the series for (1 - e)^-1/2 take the 14-bit estimate to full precision.
    wide x = _mm512_rsqrt14_pd(a);
    wide e = _mm512_fnmadd_pd(a * x, x, wide_set(1));
    return x + (x * e) * (0.5 + e * (0.375 + e * 0.3125));
}

WIDE_INLINE wide wide_rough_inverse_sqrt(wide a) {
    return _mm512_rsqrt14_pd(a);
}

WIDE_INLINE wide_mask wide_less(wide a, wide b) {
    return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
}

WIDE_INLINE wide_mask wide_at_most(wide a, wide b) {
    return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ);
}

WIDE_INLINE wide_mask wide_and(wide_mask a, wide_mask b) {
    return a & b;
}

WIDE_INLINE wide_mask wide_or(wide_mask a, wide_mask b) {
    return a | b;
}

WIDE_INLINE unsigned wide_bits(wide_mask mask) {
    return mask;
}

WIDE_INLINE wide_mask wide_mask_from_bits(unsigned bits) {
    return (wide_mask)bits;
}

WIDE_INLINE wide wide_select(wide_mask mask, wide yes, wide no) {
    return _mm512_mask_blend_pd(mask, no, yes);
}

WIDE_INLINE double wide_least(wide a) {
    return _mm512_reduce_min_pd(a);
}

WIDE_INLINE double wide_greatest(wide a) {
    return _mm512_reduce_max_pd(a);
}

WIDE_INLINE wide wide_gather(const double *values, const int32_t *index) {
    // Plain loads: microcode updates have made the gather instruction slow on many CPUs.
    return (wide){values[index[0]], values[index[1]], values[index[2]], values[index[3]],
                  values[index[4]], values[index[5]], values[index[6]], values[index[7]]};
}

WIDE_INLINE void wide_gather_rows(const void *first, size_t stride, const int32_t *index,
                                  wide columns[4]) {
    // Rows 0|2, 1|3, 4|6 and 5|7 share a register, which leaves eight shuffles.
    wide r[4];
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++) {
        int i = k + (k & 2);
        r[k] = _mm512_insertf64x4(
            _mm512_castpd256_pd512(_mm256_loadu_pd(row_to_read(first, stride, index[i]))),
            _mm256_loadu_pd(row_to_read(first, stride, index[i + 2])), 1);
    }
    wide low_even = _mm512_unpacklo_pd(r[0], r[1]);
    wide low_odd = _mm512_unpackhi_pd(r[0], r[1]);
    wide high_even = _mm512_unpacklo_pd(r[2], r[3]);
    wide high_odd = _mm512_unpackhi_pd(r[2], r[3]);
    columns[0] = _mm512_shuffle_f64x2(low_even, high_even, 0x88);
    columns[1] = _mm512_shuffle_f64x2(low_odd, high_odd, 0x88);
    columns[2] = _mm512_shuffle_f64x2(low_even, high_even, 0xDD);
    columns[3] = _mm512_shuffle_f64x2(low_odd, high_odd, 0xDD);
}

WIDE_INLINE void rows_of(const wide columns[4], __m256d rows[8]) {
    const __m512i low = _mm512_setr_epi64(0, 1, 8, 9, 2, 3, 10, 11);
    const __m512i high = _mm512_setr_epi64(4, 5, 12, 13, 6, 7, 14, 15);
    wide front_even = _mm512_unpacklo_pd(columns[0], columns[1]);
    wide front_odd = _mm512_unpackhi_pd(columns[0], columns[1]);
    wide back_even = _mm512_unpacklo_pd(columns[2], columns[3]);
    wide back_odd = _mm512_unpackhi_pd(columns[2], columns[3]);
    wide r[4] = {_mm512_permutex2var_pd(front_even, low, back_even),
                 _mm512_permutex2var_pd(front_odd, low, back_odd),
                 _mm512_permutex2var_pd(front_even, high, back_even),
                 _mm512_permutex2var_pd(front_odd, high, back_odd)};
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++) {
        rows[k + (k & 2)] = _mm512_castpd512_pd256(r[k]);
        rows[k + (k & 2) + 2] = _mm512_extractf64x4_pd(r[k], 1);
    }
}

WIDE_INLINE void wide_scatter_rows(void *first, size_t stride, const int32_t *index,
                                   const wide columns[4]) {
    __m256d rows[8];
    rows_of(columns, rows);
#pragma GCC unroll 8
    for (int i = 0; i < 8; i++) {
        _mm256_storeu_pd(row_to_write(first, stride, index[i]), rows[i]);
    }
}

WIDE_INLINE void wide_add_rows(void *first, size_t stride, const int32_t *index, double sign,
                               const wide columns[4]) {
    __m256d rows[8];
    rows_of(columns, rows);
#pragma GCC unroll 8
    for (int i = 0; i < 8; i++) {
        double *row = row_to_write(first, stride, index[i]);
        _mm256_storeu_pd(row, _mm256_loadu_pd(row) + sign * rows[i]);
    }
}

WIDE_INLINE int wide_compress(int32_t *to, const int32_t *from, unsigned bits) {
    __m256i kept =
        _mm256_maskz_compress_epi32((__mmask8)bits, _mm256_loadu_si256((const __m256i_u *)from));
    _mm256_storeu_si256((__m256i_u *)to, kept);
    return __builtin_popcount(bits);
}

WIDE_INLINE unsigned wide_equal_bits(const uint32_t *first, uint32_t wanted) {
    return _mm256_cmpeq_epi32_mask(_mm256_loadu_si256((const __m256i_u *)first),
                                   _mm256_set1_epi32((int)wanted));
}
