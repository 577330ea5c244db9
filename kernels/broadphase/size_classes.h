// A survey of the boxes by size, from which the grid methods choose their cells.
#pragma once

#include "kernels/broadphase/broadphase.h"
#include "kernels/core/vec.h"

#include <string.h>

// A box's class is the binary exponent of its longest side. Fixed boxes have classes of their own,
// after those of the moving ones.
enum { OCTAVES = 2048, SIZE_CLASSES = 2 * OCTAVES };

// What is known of a set of boxes. All zero for an empty one.
typedef struct {
    int count;
    double longest[3], total[3]; // of the sides
    double first[3], last[3];    // of the low corners
} box_summary;

static inline double longest_of(const double sides[3]) {
    return greater(sides[0], greater(sides[1], sides[2]));
}

static inline box_summary summary_of(const box *b) {
    box_summary s = {.count = 1};
    for (int axis = 0; axis < 3; axis++) {
        s.longest[axis] = s.total[axis] = b->high[axis] - b->low[axis];
        s.first[axis] = s.last[axis] = b->low[axis];
    }
    return s;
}

static inline void summary_add(box_summary *sum, const box_summary *more) {
    if (sum->count == 0) {
        *sum = *more;
    } else if (more->count > 0) {
        sum->count += more->count;
        for (int axis = 0; axis < 3; axis++) {
            sum->longest[axis] = greater(sum->longest[axis], more->longest[axis]);
            sum->total[axis] += more->total[axis];
            sum->first[axis] = lesser(sum->first[axis], more->first[axis]);
            sum->last[axis] = greater(sum->last[axis], more->last[axis]);
        }
    }
}

static inline int size_class_of(const box_summary *one, bool fixed) {
    double side = longest_of(one->longest);
    uint64_t bits;
    memcpy(&bits, &side, sizeof bits);
    return (int)(bits >> 52 & (OCTAVES - 1)) + (fixed ? OCTAVES : 0);
}

// A class that has boxes.
typedef struct {
    int number;
    bool fixed;
    box_summary boxes;
    int level; // the grid that the variant puts them in
} size_class;
