// The address of a row, for the gathers and scatters of every instruction set.
#pragma once

// Two rows, as each record of bodies.h has.
enum { RECORD_BYTES = 8 * sizeof(double) };

WIDE_INLINE const double *row_to_read(const void *first, size_t stride, int32_t index) {
    return (const double *)((const char *)first + (uint32_t)index * stride);
}

WIDE_INLINE double *row_to_write(void *first, size_t stride, int32_t index) {
    return (double *)((char *)first + (uint32_t)index * stride);
}
