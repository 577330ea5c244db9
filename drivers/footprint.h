// Estimates the memory that a run needs from the size of its scene, and refuses one that cannot fit
// before any grain is made. The estimate errs low, so that what fits is not refused.
#pragma once

#include "drivers/request.h"

// What is to be done with the scene.
typedef struct {
    bool one_tile;      // it is not repeated
    bool settles_only;  // it takes no steps but those that settle one tile
    bool other_overlap; // than the default, which remembers the most about each pair
    long ranks;         // that divide it; 0 is 1
    long ranks_here;    // those of them that share this machine's memory; 0 is 1
} scene_use;

// In resident bytes.
typedef struct {
    double largest_process, all_here;
} footprint;

footprint footprint_of(const scene_size *size, scene_use use);

// Refuses it, with the estimate, if it exceeds the machine's memory, a cgroup's limit, a ulimit or
// the limit that the harness has set.
bool footprint_fits(const scene_size *size, scene_use use, failure *error);

// scene_read for a scene that fits. Unless `size` is NULL, it is set even if the scene does not;
// it has no bodies if the reading failed before the size was known.
scene *read_scene_that_fits(const request *r, scene_use use, scene_size *size, failure *error);
