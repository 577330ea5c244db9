#pragma once

#include "kernels/core/bodies.h"

// The bodies in the order of a tree that halves them, again and again, across their longest extent.
// Any run of that order is a compact lump, whatever empty space or outliers there are, so a
// thread's bodies have few neighbours of another's. The caller frees it.
int32_t *spatial_order(const pose *poses, int count);
