// Union-find on an array of parents. The lowest member of a set stands for it.
#pragma once

#include <stdint.h>

static inline int32_t set_of(int32_t *parents, int32_t i) {
    while (parents[i] != i) {
        i = parents[i] = parents[parents[i]];
    }
    return i;
}

static inline void join_sets(int32_t *parents, int32_t a, int32_t b) {
    a = set_of(parents, a);
    b = set_of(parents, b);
    parents[a > b ? a : b] = a > b ? b : a;
}
