// Invented records with known answers, for tests only.
#pragma once

#include "kernels/core/random.h"
#include "support/json.h"

#include <stdio.h>

// A results.jsonl that is being written.
typedef struct {
    FILE *file;
    random_source random;
    double noise;   // standard deviation of a sample's logarithm
    size_t samples; // of each case
} synthetic;

double random_normal(random_source *source);

// Makes the folder. Cases get seven samples with 1% noise until told otherwise.
synthetic synthetic_open(const char *folder, uint64_t seed);
void synthetic_close(synthetic *out);

// Adds a case whose true time is `seconds`: the overlap variant brute in a drum of 1,000 bodies, on
// one thread. The format gives a JSON object with what differs, and ` may stand for ".
void synthetic_add(synthetic *out, const char *study, double seconds, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

// A study for each kind of plot, with 12 variants and up to 128 threads among them.
void synthetic_gallery(synthetic *out);
