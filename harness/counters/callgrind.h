// Callgrind's profile, as written with --dump-instr=yes --dump-line=no --compress-pos=no
// --compress-strings=no.
#pragma once

#include "support/error.h"

// The sum of some events' totals, such as "D1mr D1mw". False if the profile lacks one.
bool callgrind_total(const char *profile, const char *events, double *total, failure *why);

// The double-precision operations that ran: how often each instruction did, by the profile, times
// its operations, by objdump's listing of its file. For x86-64.
bool callgrind_flops(const char *profile, double *flops, failure *why);

// The operations of one x86-64 instruction in AT&T syntax, such as "vaddpd %ymm0,%ymm1,%ymm2".
// Sums, differences, products, quotients, roots, minima and maxima are one for each lane, and a
// fused multiply-add is two. Moves, comparisons, logic and conversions are none.
int instruction_flops(const char *instruction);
