// The SIMD layer in floats, in the compiler's own vectors, for the scalar and NEON builds. It has
// those functions of simd/scalar.h that the laws and the force loops use, and two for whole
// records. What lies in memory is doubles, unless a name says otherwise.
#pragma once

#include "kernels/core/simd/rows.h"

#define WIDE_REFINES_ROOTS 0

typedef float wide __attribute__((vector_size(4 * WIDE_LANES)));
typedef int32_t wide_mask __attribute__((vector_size(4 * WIDE_LANES)));

WIDE_INLINE wide wide_set(double value) {
    return (float)value - (wide){0};
}

WIDE_INLINE wide wide_load_floats(const float *from) {
    wide a;
    __builtin_memcpy(&a, from, sizeof a);
    return a;
}

WIDE_INLINE wide_mask wide_less(wide a, wide b) {
    return a < b;
}

WIDE_INLINE wide_mask wide_at_most(wide a, wide b) {
    return a <= b;
}

WIDE_INLINE wide_mask wide_and(wide_mask a, wide_mask b) {
    return a & b;
}

WIDE_INLINE unsigned wide_bits(wide_mask mask) {
    unsigned bits = 0;
    for (int i = 0; i < WIDE_LANES; i++) {
        bits |= (unsigned)mask[i] & 1U << i;
    }
    return bits;
}

WIDE_INLINE wide_mask wide_mask_from_bits(unsigned bits) {
    wide_mask mask = {0};
    for (int i = 0; i < WIDE_LANES; i++) {
        mask[i] = -(int32_t)(bits >> i & 1);
    }
    return mask;
}

WIDE_INLINE wide wide_select(wide_mask mask, wide yes, wide no) {
    return (wide)((mask & (wide_mask)yes) | (~mask & (wide_mask)no));
}

WIDE_INLINE wide wide_min(wide a, wide b) {
    return wide_select(a < b, a, b);
}

WIDE_INLINE wide wide_max(wide a, wide b) {
    return wide_select(a > b, a, b);
}

WIDE_INLINE wide wide_abs(wide a) {
    return (wide)((wide_mask)a & INT32_MAX);
}

WIDE_INLINE wide wide_sqrt(wide a) {
    for (int i = 0; i < WIDE_LANES; i++) {
        a[i] = sqrtf(a[i]);
    }
    return a;
}

WIDE_INLINE wide wide_inverse(wide a) {
    return 1.0F / a;
}

WIDE_INLINE wide wide_inverse_sqrt(wide a) {
    return 1.0F / wide_sqrt(a);
}

WIDE_INLINE void wide_gather_rows(const void *first, size_t stride, const int32_t *index,
                                  wide columns[4]) {
    for (int k = 0; k < 4; k++) {
        wide column = {0};
        for (int i = 0; i < WIDE_LANES; i++) {
            column[i] = (float)row_to_read(first, stride, index[i])[k];
        }
        columns[k] = column;
    }
}

WIDE_INLINE void wide_scatter_rows(void *first, size_t stride, const int32_t *index,
                                   const wide columns[4]) {
    for (int i = 0; i < WIDE_LANES; i++) {
        for (int k = 0; k < 4; k++) {
            row_to_write(first, stride, index[i])[k] = (double)columns[k][i];
        }
    }
}

// Of records of eight doubles. Lane i gets record b[i] plus `signs` times record a[i], number by
// number, which is rounded to a float only then.
WIDE_INLINE void wide_gather_record_sums(const void *first, const int32_t *a, const int32_t *b,
                                         const double signs[8], wide columns[8]) {
    for (int k = 0; k < 8; k++) {
        wide column = {0};
        for (int i = 0; i < WIDE_LANES; i++) {
            column[i] = (float)(row_to_read(first, RECORD_BYTES, b[i])[k] +
                                signs[k] * row_to_read(first, RECORD_BYTES, a[i])[k]);
        }
        columns[k] = column;
    }
}

// Adds each lane to its record, from the first lane to the last. An index may come more than once.
WIDE_INLINE void wide_add_records(void *first, const int32_t *index, const wide columns[8]) {
    for (int i = 0; i < WIDE_LANES; i++) {
        for (int k = 0; k < 8; k++) {
            row_to_write(first, RECORD_BYTES, index[i])[k] += (double)columns[k][i];
        }
    }
}
