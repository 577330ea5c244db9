// The command `check`, which tells the harness of a scene before any step is taken.
#pragma once

#include "drivers/request.h"

// A scene that is too large even to be settled is not made. Its record has no `scene_hash`.
bool command_check(const request *r, const catalogue_entry *own, failure *error);
