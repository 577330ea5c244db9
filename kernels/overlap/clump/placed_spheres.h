// The spheres of all clumps, turned into world axes once in each step.
#pragma once

#include "kernels/core/bodies.h"
#include "kernels/core/team.h"
#include "kernels/shapes/clump.h"

#include <stdalign.h>

typedef struct {
    alignas(CACHE_LINE) int64_t version; // of the pair list in its last step
    bool skin_exceeded;                  // by one of its bodies, in this step
    // The same in every thread:
    double skin_share; // of the mean radius
    int steps;         // since the near spheres were last listed
} placing_thread;

typedef struct {
    // Each centre is from its body's. A plane has one entry, with the normal that points into it
    // and the radius 0. Other walls have none.
    clump_sphere *spheres;
    int32_t *first;      // body i has those from first[i] up to first[i + 1]
    pose *listing_poses; // when the near spheres were last listed
    double mean_radius;  // of the moving clumps
    int sphere_capacity, first_capacity, pose_capacity;
    placing_thread *of_thread;
} placed_spheres;

// Spheres that are farther apart than this are not near. It changes no result.
static inline double sphere_skin(const placed_spheres *placed, const worker *self) {
    return placed->of_thread[self->thread].skin_share * placed->mean_radius;
}

placed_spheres placed_spheres_create(int threads);
void placed_spheres_free(placed_spheres *placed);

// Every thread of the team calls this, and gets the same answer: whether the near spheres must be
// listed anew, because the pair list has changed or a body has used up its half of the skin.
bool place_spheres(placed_spheres *placed, const body_set *bodies, int64_t version,
                   const worker *self);
