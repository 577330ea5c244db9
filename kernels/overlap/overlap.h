// The overlap family: which pairs touch, and how?
#pragma once

#include "kernels/core/pairs.h"
#include "kernels/core/team.h"
#include "kernels/core/variant.h"
#include "kernels/overlap/contacts.h"

// A variant that remembers the last call must still be exact whatever has moved since.
typedef struct {
    const body_set *bodies; // only `poses` and `shapes` are meaningful
    const pair_list *pairs;
    // The calling thread's own. Together the threads' streams get one contact for each pair that
    // touches, in any order. A pair with a mesh may get several, by one `contacts_add_several`.
    contact_stream *contacts;
    int64_t *counts; // the calling thread's own, to add to
} overlap_job;

typedef struct {
    variant_info info;
    shape_kind shape; // of the moving bodies
    // It finds a penetration depth, not the overlap, so it cannot drive a simulation, and only
    // the pairs that it reports as touching are verified. For peers.
    bool depth_only;
    void *(*create)(const option_list *options, int threads);
    void (*find_contacts)(void *state, const overlap_job *job, const worker *self);
    void (*destroy)(void *state);
} overlap_variant;
