// Places a fill's grains.
#pragma once

#include "sim/scene.h"

// Finds places for up to `wanted` more grains of the fill among these bodies. Returns the grains,
// which the caller frees, and their number in *found. The result follows from the arguments alone.
//
// Places are drawn at random, which fills about 30% of a region. A fill without a rate that needs
// more is set on a close-packed lattice, as wide as it can be, and each grain is moved at random
// within the gaps.
scene_body *filling_place(const scene *s, const grain_fill *f, const scene_body *bodies, int count,
                          int wanted, int *found);
