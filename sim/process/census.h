// Which bodies a changing scene has: how far each fill has come, which listed bodies have appeared,
// and each body's number. It is what a snapshot, the cache or another rank needs besides the
// bodies' poses and motions.
#pragma once

#include "sim/scene.h"

// In numbers, for so many bodies. 0 if the scene's bodies never change.
size_t census_size(const scene *s, int body_count);

// The caller frees it.
int32_t *census_take(const scene *s);

// Gives a scene that has just been read these bodies, with their shapes and materials. Their poses
// and motions are still to be set. False, and nothing changes, if no run of it can have them.
bool census_restore(scene *s, const int32_t *census, int body_count);

// The id of the body with this number, or -1 if it does not exist now.
int32_t scene_find_number(const scene *s, int32_t number);
