// The overlap family: which pairs touch, and how?
#pragma once

#include "kernels/core/pairs.h"
#include "kernels/core/team.h"
#include "kernels/core/variant.h"
#include "kernels/force/force.h"
#include "kernels/overlap/contacts.h"

// A variant that remembers the last call must still be exact whatever has moved since.
typedef struct {
    const body_set *bodies; // only `poses` and `shapes` are meaningful
    const pair_list *pairs;
    // The calling thread's own. Together the threads' streams get one contact for each pair that
    // touches, in any order. A pair with a mesh may get several, by one `contacts_add_several`.
    contact_stream *contacts;
    int64_t *counts; // the calling thread's own, to add to
    // Bodies that are less than this apart get a contact too, whose depth is negative. It is 0
    // unless the variant `reaches_gaps`.
    double gap;
    // If not 0, no moving body's centre has gone farther than this since the last call.
    double stride;
} overlap_job;

// For a variant that applies the contact law itself. Each thread has its own.
typedef struct {
    force_job *force;
    bool linear; // the law is linear-spring
    // If not NULL, the variant begins the summation here instead of storing each pair's load, as
    // `summation_job.begun` describes.
    load *totals;
    contact_stream *kept; // if not NULL, it gets the contacts, and each pair its load all the same
    int64_t *contacts_found;     // to add to
    bool prepared;               // `prepare_loads` has run in this step
    double gap;                  // as the overlap job's
    struct history_pools *pools; // which hold the history of multi-point pairs
    bool keeps_pair_loads;       // each pair's load will be read after the step
} load_job;

typedef struct {
    variant_info info;
    shape_kind shape; // of the moving bodies
    // It finds a penetration depth, not the overlap, so it cannot drive a simulation, and only
    // the pairs that it reports as touching are verified. For peers.
    bool depth_only;
    // Optional: the variant that it is verified against, if its contact model is not that of the
    // shape's own reference.
    const char *reference;
    // Optional: why it cannot be measured on a body of this shape, or NULL. For peers.
    const char *(*objection)(const struct shape *s);
    void *(*create)(const option_list *options, int threads);
    void (*find_contacts)(void *state, const overlap_job *job, const worker *self);
    // Optional, and used instead in a fused step. It applies the law to the contacts of two moving
    // bodies and those with a plane, and puts only the others into the job's stream.
    void (*find_loads)(void *state, const overlap_job *job, const load_job *out,
                       const worker *self);
    // Optional. With it, `find_loads` may keep springs in its own layout, and need mark a pair as
    // `touched` only where it stores the pair's load. This brings both up to date for one thread's
    // pairs, as of its last call. The step calls it before the list changes or is read.
    void (*write_springs)(const void *state, const force_job *force, int thread);
    // Optional. Gives back the memory that will be of no use once the list has changed.
    void (*release)(void *state);
    void (*destroy)(void *state);
    // Optional, for a variant whose `find_loads` rounds otherwise than the step's own force loop.
    // A step that is not fused then calls this instead of `find_contacts`, and `find_loads` as its
    // force loop. It finds the contacts, and keeps those that `find_loads` will apply the law to.
    void (*prepare_loads)(void *state, const overlap_job *job, const load_job *out,
                          const worker *self);
    // Only with these can it serve a law that needs them: it fills in `contact.moment` for a stream
    // that is `with_moments`, and it heeds `overlap_job.gap`.
    bool gives_moments, reaches_gaps;
    // `find_loads` applies any law that has a fast form, with any history. Without this it is used
    // only for hertz-mindlin and linear-spring, with no rolling and no table of pairs.
    bool takes_any_law;
    // Optional: roughly the nanoseconds that a listed pair costs in each step while it is apart.
    // With it, `skin=auto` adapts to the run.
    double idle_pair_cost;
    // Optional, for a `find_loads` that sums some loads by itself, and does not mark their pairs as
    // `touched`. It is given no `totals`, and may put any contact into the job's stream. After the
    // summation of the other pairs, each worker calls this to add the rest to its `own_bodies`. If
    // the step `keeps_pair_loads`, it must then mark the pairs.
    void (*add_held_loads)(void *state, const summation_job *job, const worker *self);
} overlap_variant;
