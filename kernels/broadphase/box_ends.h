// The ends of all boxes along one axis, in order, for the variants that sort incrementally.
#pragma once

#include "kernels/broadphase/broadphase.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    double value;
    int32_t box;
    int32_t upper; // 0 or 1
} box_end;

typedef struct {
    alignas(CACHE_LINE) box_end *ends; // after a sentinel
    int capacity;
} axis_list;

// Boxes that only touch overlap, so of two equal values a lower end comes first.
static inline bool precedes(box_end a, box_end b) {
    return a.value < b.value || (a.value == b.value && a.upper < b.upper);
}

static inline int compare_ends(const void *a, const void *b) {
    const box_end *first = a;
    const box_end *second = b;
    return (int)precedes(*second, *first) - (int)precedes(*first, *second);
}

static inline void sort_afresh(axis_list *list, int axis, const broadphase_job *job) {
    RESERVE(list->ends, list->capacity, 2 * job->count + 1);
    list->ends[0] = (box_end){-INFINITY, 0, 0};
    for (int i = 0; i < job->count; i++) {
        list->ends[2 * i + 1] = (box_end){job->boxes[i].low[axis], i, 0};
        list->ends[2 * i + 2] = (box_end){job->boxes[i].high[axis], i, 1};
    }
    qsort(list->ends + 1, 2 * (size_t)job->count, sizeof(box_end), compare_ends);
}

// Gives the ends their present values, in their old order.
static inline void refresh_ends(box_end *ends, int axis, const broadphase_job *job) {
    const box *boxes = job->boxes;
    const int count = 2 * job->count;
    for (int k = 1; k <= count; k++) {
        const box *own = &boxes[ends[k].box];
        const double *const sides[2] = {own->low, own->high};
        ends[k].value = sides[ends[k].upper][axis];
    }
}
