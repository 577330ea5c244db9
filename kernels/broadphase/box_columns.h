// Boxes as one array for each coordinate, so that SIMD tests one box against a run of others.
#pragma once

#include "kernels/broadphase/broadphase.h"
#include "kernels/core/wide.h"

#include <stdlib.h>

typedef struct {
    double *low[3], *high[3];
    int capacity;
} box_columns;

static inline void box_columns_free(box_columns *columns) {
    free(columns->low[0]);
}

// Loses the contents if it has to grow.
static inline void box_columns_reserve(box_columns *columns, int count) {
    if (count <= columns->capacity) {
        return;
    }
    box_columns_free(columns);
    // An odd number of cache lines, or the columns would compete for the same cache sets.
    size_t lines = ((size_t)count + (size_t)count / 4) / MOST_LANES + 2;
    size_t stride = (lines | 1) * MOST_LANES;
    double *block = allocate_untouched(6 * stride, sizeof(double));
    for (size_t axis = 0; axis < 3; axis++) {
        columns->low[axis] = block + 2 * axis * stride;
        columns->high[axis] = block + (2 * axis + 1) * stride;
    }
    columns->capacity = (int)stride - MOST_LANES;
}

static inline void box_columns_set(const box_columns *columns, int slot, const box *b) {
    for (int axis = 0; axis < 3; axis++) {
        columns->low[axis][slot] = b->low[axis];
        columns->high[axis][slot] = b->high[axis];
    }
}

static inline box box_columns_get(const box_columns *columns, int slot) {
    return (box){{columns->low[0][slot], columns->low[1][slot], columns->low[2][slot]},
                 {columns->high[0][slot], columns->high[1][slot], columns->high[2][slot]}};
}

WIDE_INLINE wide_mask box_columns_meet(const box_columns *columns, int slot, const box *b,
                                       int axis) {
    return wide_and(wide_at_most(wide_load(columns->low[axis] + slot), wide_set(b->high[axis])),
                    wide_at_most(wide_set(b->low[axis]), wide_load(columns->high[axis] + slot)));
}

// Bit k says whether the box in slot + k overlaps b, and comes before `end`.
WIDE_INLINE unsigned box_columns_overlap(const box_columns *columns, int slot, int end,
                                         const box *b) {
    wide_mask across =
        wide_and(box_columns_meet(columns, slot, b, 1), box_columns_meet(columns, slot, b, 2));
    return wide_bits(wide_and(box_columns_meet(columns, slot, b, 0), across)) &
           wide_first_lanes(end - slot);
}
