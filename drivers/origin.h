// What `simulate` checks and reads before a back end gets its scene.
#pragma once

#include "drivers/request.h"
#include "sim/output/snapshot.h"

// Where a run begins.
typedef struct {
    scene_traits traits; // of the scene as it was read, if a snapshot is to be written
    snapshot from;       // {0} unless the run is resumed
    long settle;         // steps that the back end is to take first, and not to count
} run_origin;

// Takes a scene that has just been read. With --resume it brings the scene to the snapshot's state,
// and `chosen` to its integrator. The origin must be freed even if this fails.
bool origin_read(const request *r, scene *s, recipe *chosen, run_origin *origin, failure *error);
void origin_free(run_origin *origin);

// Refuses an --out or a --snapshot that cannot be written, before any step is taken.
bool check_destinations(const request *r, failure *error);

// On standard error, from the scene's `first` warning on.
void print_warnings(const scene *s, int first);
