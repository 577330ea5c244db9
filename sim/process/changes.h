// Bodies come and go between two steps, at a few steps only, as each change costs a new pair list.
// Those steps follow from the scene alone, so a run is the same however it is divided or resumed.
//
// Steps are counted from the scene's time 0.
#pragma once

#include "sim/scene.h"

// The first step at or after a time.
long scene_step_at(const scene *s, double time);

// The first step after this one whose time is a multiple of `interval`, to the nearest step.
long scene_next_multiple(const scene *s, double interval, long step);

// The first step after this one at which bodies may change, or LONG_MAX.
long changes_next(const scene *s, long step);

// Whether a fill or a lifetime has something to do at this step.
bool changes_are_due(const scene *s, long step);

// Whether a moving body with its centre there is to be removed.
bool changes_remove(const scene *s, vec3 position);

// Removes and adds the bodies that are due at the scene's time, and renumbers its history. Returns
// each body's former id, or -1 for a new one; the caller frees them. NULL if a fill does not fit.
int32_t *changes_apply(scene *s, failure *error);

// For the reader, whose bodies include one for each fill and lifetime, and whose fills and
// lifetimes name those by their ids. Numbers the bodies, and leaves those that exist at time 0.
bool changes_begin(scene *s, failure *error);
