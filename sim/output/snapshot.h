// A run on disk, from which another process, build or machine can go on. docs/simulation.md has the
// format.
#pragma once

#include "sim/output/run_state.h"
#include "sim/output/traits.h"

// Raise it with any change to the format, go on reading the older ones, and add a file of the new
// one to tests/output.
enum { SNAPSHOT_VERSION = 2 };

// What a snapshot holds besides the state of the scene.
typedef struct {
    long step; // since the scene was settled
    const integrator_variant *integrator;
    double *memory;       // as in body_memory.h; the caller frees it
    energy_ledger energy; // has not begun, if the file is of version 1
} snapshot;

// Replaces the file in one step. The traits are those of the run's scene as it was read.
bool snapshot_write(const char *path, const scene_traits *traits, const run_state *state, long step,
                    const energy_ledger *energy, failure *error);

// Brings a scene that has just been read to the snapshot's state, tiled and settled. Refuses a
// damaged file, and that of another scene; the scene can then only be freed.
bool snapshot_read(const char *path, scene *s, snapshot *from, failure *error);

// Refuses a path that holds something other than a snapshot, which writing one would destroy.
bool snapshot_may_replace(const char *path, failure *error);
