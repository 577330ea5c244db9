// The SIMD layer with one lane. Its comments hold for every instruction set.
#pragma once

#include "kernels/core/simd/rows.h"

// Whether `wide_inverse_sqrt` refines an estimate, and so is quicker than `wide_sqrt`.
#define WIDE_REFINES_ROOTS 0

typedef double wide;
typedef bool wide_mask;

WIDE_INLINE wide wide_set(double value) {
    return value;
}

// Loads and stores need no alignment.
WIDE_INLINE wide wide_load(const double *from) {
    return *from;
}

WIDE_INLINE wide wide_load_floats(const float *from) {
    return (double)*from;
}

WIDE_INLINE void wide_store(double *to, wide a) {
    *to = a;
}

WIDE_INLINE void wide_store_floats(float *to, wide a) {
    *to = (float)a;
}

WIDE_INLINE wide wide_min(wide a, wide b) {
    return a < b ? a : b;
}

WIDE_INLINE wide wide_max(wide a, wide b) {
    return a > b ? a : b;
}

WIDE_INLINE wide wide_abs(wide a) {
    return fabs(a);
}

WIDE_INLINE wide wide_sqrt(wide a) {
    return sqrt(a);
}

// 1 / a and 1 / sqrt(a), to within two units in the last place. The result for 0 or infinity is
// not finite, or is 0, as the instruction set has it.
WIDE_INLINE wide wide_inverse(wide a) {
    return 1 / a;
}

WIDE_INLINE wide wide_inverse_sqrt(wide a) {
    return 1 / sqrt(a);
}

// The same to 13 bits at least.
WIDE_INLINE wide wide_rough_inverse_sqrt(wide a) {
    return wide_inverse_sqrt(a);
}

// Comparisons are false where either side is NaN.
WIDE_INLINE wide_mask wide_less(wide a, wide b) {
    return a < b;
}

WIDE_INLINE wide_mask wide_at_most(wide a, wide b) {
    return a <= b;
}

WIDE_INLINE wide_mask wide_and(wide_mask a, wide_mask b) {
    return a & b;
}

WIDE_INLINE wide_mask wide_or(wide_mask a, wide_mask b) {
    return a | b;
}

// Lane i is bit i.
WIDE_INLINE unsigned wide_bits(wide_mask mask) {
    return mask;
}

WIDE_INLINE wide_mask wide_mask_from_bits(unsigned bits) {
    return (bits & 1) != 0;
}

WIDE_INLINE wide wide_select(wide_mask mask, wide yes, wide no) {
    return mask ? yes : no;
}

// Over the lanes.
WIDE_INLINE double wide_least(wide a) {
    return a;
}

WIDE_INLINE double wide_greatest(wide a) {
    return a;
}

// Lane i gets values[index[i]].
WIDE_INLINE wide wide_gather(const double *values, const int32_t *index) {
    return values[*index];
}

// Transposes rows of four doubles: lane i of the columns is the row that lies
// `index[i] * stride` bytes after `first`.
WIDE_INLINE void wide_gather_rows(const void *first, size_t stride, const int32_t *index,
                                  wide columns[4]) {
    __builtin_memcpy(columns, (const char *)first + (size_t)*index * stride, 4 * sizeof(double));
}

WIDE_INLINE void wide_scatter_rows(void *first, size_t stride, const int32_t *index,
                                   const wide columns[4]) {
    __builtin_memcpy((char *)first + (size_t)*index * stride, columns, 4 * sizeof(double));
}

// Adds `sign` times each lane's row to the one in memory, from the first lane to the last. An index
// may come more than once.
WIDE_INLINE void wide_add_rows(void *first, size_t stride, const int32_t *index, double sign,
                               const wide columns[4]) {
    double *row = row_to_write(first, stride, *index);
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++) {
        row[k] += sign * columns[k];
    }
}

// Copies from[i] to the front of `to` for each bit i that is set, and returns how many. It may
// read WIDE_LANES values and write as many.
WIDE_INLINE int wide_compress(int32_t *to, const int32_t *from, unsigned bits) {
    *to = *from;
    return (int)bits;
}

// A bit for each of the 8 values from `first` on that equals `wanted`, on every instruction set.
WIDE_INLINE unsigned wide_equal_bits(const uint32_t *first, uint32_t wanted) {
    unsigned bits = 0;
#pragma GCC unroll 8
    for (int i = 0; i < 8; i++) {
        bits |= (unsigned)(first[i] == wanted) << i;
    }
    return bits;
}
