// A drum scene in LAMMPS's terms: each grain becomes the Hertz sphere of its volume.
#pragma once

#include "drivers/export/hertz.h"
#include "drivers/peers/drum.h"

typedef struct {
    const scene *scene;
    drum drum;
    int grains;
    double mean_radius, largest_radius;
    hertz_constants between_grains, on_walls;
} lammps_model;

// Returns NULL, or a constant sentence on why the scene has no such model.
const char *lammps_model_of(const scene *s, lammps_model *model);
