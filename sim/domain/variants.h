// The two families that only a divided simulation has.
#pragma once

#include "kernels/core/variant.h"
#include "kernels/core/vec.h"
#include "sim/domain/communicator.h"
#include "support/error.h"

#include <stdint.h>

// One rank's bodies, of which it may have none.
typedef struct {
    communicator *network;
    int count;
    int dimensions; // 2 if every z is 0
    const int32_t *ids;
    const vec3 *centres; // within the periodic box
    const float *work;
    int *owners; // to be filled in
} decomposition_job;

// Says who shall own each body. Any answer gives right forces, since the ghosts are chosen by where
// the bodies are. Every rank calls it.
typedef struct {
    variant_info info;
    bool (*divide)(const decomposition_job *job, failure *error);
} decomposition_variant;

typedef struct {
    variant_info info;
    bool interior_first; // the interior is evaluated before the ghosts are waited for
} exchange_variant;

extern const decomposition_variant decomposition_link_block, decomposition_rcb, decomposition_hsfc;

// Each ends with NULL, and begins with the default.
extern const variant_info *const decompositions[];
extern const variant_info *const exchanges[];

enum { DOMAIN_BORDER, DOMAIN_REBALANCE, DOMAIN_MOST_UNDIVIDED, DOMAIN_LATENCY, DOMAIN_BANDWIDTH };

// The options of every decomposition. Ends with a NULL name.
extern const parameter domain_parameters[];
