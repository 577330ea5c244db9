// Settled states on disk, so that each is computed once. The folder is $DEMBENCH_CACHE, or else
// dembench under $XDG_CACHE_HOME or ~/.cache. It can be deleted at any time.
//
// $DEMBENCH_TILE_HASH stands in for the scene's own. It is for valgrind, whose long double is a
// double: shapes then differ in their last bits, and would be settled again at its pace.
#pragma once

#include "sim/scene.h"

// Raise this when a change to the force law or the integrator changes how scenes settle.
enum { SETTLED_MODEL_VERSION = 2 };

// Advances a scene by its `settle` steps: sets its bodies, history and time.
typedef bool (*settle_function)(scene *s, void *context, failure *error);

// Brings the scene to its settled state, from the cache or else by `settle`, and sets s->settle to
// 0. Of several processes that ask at once, one computes it and the others wait. A damaged entry
// is computed again, and a folder that cannot be written costs only time and a warning.
bool scene_settle_cached(scene *s, settle_function settle, void *context, failure *error);

// The folder, which may not exist yet, as a new string. NULL if the environment gives none.
char *settled_cache_folder(void);
