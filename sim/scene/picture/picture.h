#pragma once

#include "sim/scene.h"

#include <stdio.h>

// Draws the scene as an SVG of under 300 kB, with shaded grains and see-through walls. Of a scene
// too large for that it draws the middle, and its caption says so.
bool scene_write_picture(const scene *s, FILE *out, failure *error);
