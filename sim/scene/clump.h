// What the ways of giving a clump share. Only this folder uses it.
#pragma once

#include "kernels/shapes/clump.h"
#include "sim/scene/generate/generator.h"

// The clump of these spheres, enlarged about their origin. If they make none, it refuses `at`.
shape *clump_of_spheres(const builder *d, const node *at, const clump_sphere *spheres, int count,
                        double scale);

// read/clump_file.c: the clump in the table of spheres that a node names.
shape *read_clump_file(builder *d, const node *file, double scale);

// generate/clump_grains.c
bool make_clump_grains(generator *g);
