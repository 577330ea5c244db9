// A diagnosis in the making. Each rule adds the evidence that it finds, and may name the bound.
#pragma once

#include "harness/report/output/numbers.h"
#include "support/json.h"

typedef struct {
    const json_t *record;
    double step;    // seconds
    double threads; // of all ranks
    pool *memory;
    const char *bound;    // NULL until it is known
    const char *evidence; // sentences
} diagnosis;

void add_evidence(diagnosis *d, const char *format, ...) __attribute__((format(printf, 2, 3)));

// For those sentences.
const char *percent(const diagnosis *d, double share);

// Serial work, imbalance or waiting.
void judge_threads(diagnosis *d);

// Memory or arithmetic.
void judge_memory(diagnosis *d);

// What the critical path says of the most threads. It names no bound of this case.
void foresee_scaling(diagnosis *d);
