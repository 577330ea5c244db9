// The counters' part of `dembench doctor`.
#pragma once

#include "harness/build_tree.h"

#include <stdio.h>

// Has each back end count a few steps of a small scene, and says what it counted, or why it could
// not and the remedy.
void counters_examine(FILE *out, const build_tree *tree);

// What to do about a back end's reason for counting nothing.
const char *counter_remedy(const char *backend, const char *reason);
