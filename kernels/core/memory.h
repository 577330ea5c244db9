// Memory for kernels: aligned to a cache line, and grown only when it is outgrown, so that a warm
// step allocates nothing. Release it with free().
#pragma once

#include "kernels/core/linkage.h"

#include <stddef.h>

BEGIN_C_LINKAGE

enum {
    CACHE_LINE = 64,
    // The most lanes of any instruction set. Arrays are padded by this many elements, so that a
    // vector may be loaded from the last one.
    MOST_LANES = 8,
};

// Called when memory runs out, and must not return: threads that share barriers cannot unwind one
// by one. The default aborts; a program defines its own to say why and exit.
__attribute__((noreturn)) void out_of_memory(size_t bytes);

// Zeroed and padded. The calling thread touches it first.
void *allocate(size_t count, size_t size);

// Padded, but not touched, so that each page lands on the NUMA node of the thread that fills it.
void *allocate_untouched(size_t count, size_t size);

// The same on small pages, so that the parts that are never written take no memory.
void *allocate_sparse(size_t count, size_t size);

// Gives an array's pages back to the system. It keeps its place and size, but not its contents.
// NULL is ignored.
void release_pages(void *array);

// A larger copy of an array that holds *capacity elements; the rest is zero.
void *enlarge(void *array, int *capacity, int needed, size_t size);

// Makes room for `needed` elements, and keeps the present ones. Even for none the array is then not
// NULL, which C forbids to offset or to hand to memcpy.
#define RESERVE(array, capacity, needed)                                                           \
    ((void)((needed) >= (capacity) &&                                                              \
            ((array) = (__typeof__(array))enlarge(array, &(capacity), needed, sizeof *(array)))))

END_C_LINKAGE
