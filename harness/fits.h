// Laws fitted to estimates, with 95% intervals. docs/statistics.md gives the method.
#pragma once

#include "harness/statistics.h"

// The k of y = c x^k, by least squares in the logarithms. NaN unless all x are positive and the
// greatest is a tenth above the least.
estimate fit_exponent(const double *x, const estimate *y, size_t count);

// The serial fraction that would explain this speedup by Amdahl's law. It is negative for
// superlinear speedup, and NaN for one worker.
estimate karp_flatt(estimate speedup, double workers);

// The f of speedup = 1 / (f + (1 - f) / workers), fitted to the points with more than one worker.
// NaN if there is none.
estimate fit_amdahl(const double *workers, const estimate *speedups, size_t count);

typedef struct {
    estimate place;
    bool falling; // whether the ratio goes from above 1 to below
} crossing;

// Where a ratio, given at ascending x, passes from clearly one side of 1 to clearly the other.
// Writes fewer than `count` crossings, and returns their number.
size_t find_crossings(const double *x, const estimate *ratios, size_t count, crossing *found);
