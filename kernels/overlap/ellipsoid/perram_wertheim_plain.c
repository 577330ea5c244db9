// The reference for Perram and Wertheim's model: every pair is solved from nothing.
#include "kernels/overlap/ellipsoid/contact_function.h"

#include <stdlib.h>

static contact solve(const ellipsoid_pair *pair, int64_t *counts) {
    (void)counts;
    return contact_along(pair, perram_wertheim_normal(pair));
}

static void find_contacts(void *state, const overlap_job *job, const worker *self) {
    (void)state;
    (void)self;
    solve_each_pair(job, solve, false);
}

ELLIPSOID_VARIANTS(perram_wertheim_plain,
                   .info = {.name = "perram-wertheim-plain",
                            .description = "The contact function, one pair at a time and from "
                                           "nothing (the reference of perram-wertheim)"},
                   .create = create_nothing, .find_contacts = find_contacts, .destroy = free);
