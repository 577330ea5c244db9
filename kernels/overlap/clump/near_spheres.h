// One thread's list of the pairs of spheres that are near each other, and of the spheres that are
// near a plane. It lasts for many steps, in each of which SIMD lanes pick those that touch.
//
// The pairs of clumps run from the last to the first, which is the order of `direct` summation.
// Within one of them, the order is that of a's spheres and then b's.
#pragma once

#include "kernels/contact/clump_sites.h"
#include "kernels/overlap/clump/placed_spheres.h"
#include "kernels/overlap/overlap.h"

typedef struct {
    int32_t a, b;  // among the placed spheres
    int32_t place; // of their bodies in the pair list
} sphere_pair;

// It starts as {0}.
typedef struct {
    sphere_pair *spheres;
    body_pair *bodies; // of each
    int count, capacity, body_capacity;
} near_spheres;

// Of these places in the pair list, without those with a mesh or a polyhedron.
void near_spheres_list(near_spheres *near, const placed_spheres *placed, const overlap_job *job,
                       range places, double skin);

void near_spheres_free(near_spheres *near);

// So many entries from `begin` on as stay in the cache. No pair of clumps is divided.
range near_spheres_block(const near_spheres *near, int begin);

// What the caller will use next, to be fetched meanwhile. Any may be NULL.
typedef struct {
    const motion *motions;
    const load *totals;
    const spring *history; // of the block
} needed_later;

// Fills a stream, which has no `drain`, with the contacts in a block. Their `pair` counts the
// entries from the block's beginning, and their weights and sites are not set.
void near_spheres_touch(const near_spheres *near, const placed_spheres *placed,
                        const overlap_job *job, range block, needed_later later,
                        contact_stream *out);

static inline int32_t near_spheres_site(const near_spheres *near, const placed_spheres *placed,
                                        int entry) {
    return clump_site(near->spheres[entry].a - placed->first[near->bodies[entry].a],
                      near->spheres[entry].b - placed->first[near->bodies[entry].b]);
}
