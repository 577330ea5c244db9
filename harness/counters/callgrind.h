// Callgrind's profile, as written with --dump-instr=yes --dump-line=no --compress-pos=no
// --compress-strings=no.
#pragma once

#include "support/error.h"

// The sum of some events' totals, such as "D1mr D1mw". False if the profile lacks one.
bool callgrind_total(const char *profile, const char *events, double *total, failure *why);

typedef int (*instruction_weight)(const char *instruction);

// How often each instruction ran, by the profile, times the weight of its line in objdump's listing
// of its file.
bool callgrind_weigh(const char *profile, instruction_weight weight, double *sum, failure *why);

// The operations of one x86-64 instruction in AT&T syntax, such as "vaddpd %ymm0,%ymm1,%ymm2".
// Sums, differences, products, quotients, roots, minima and maxima are one for each lane, and a
// fused multiply-add is two. Moves, comparisons, logic and conversions are none.
int instruction_flops(const char *instruction);

// Those of one lane if the instruction works on a vector, or on one double; and otherwise 0.
int instruction_if_vector(const char *instruction);
int instruction_if_scalar(const char *instruction);
