// A drum scene in LAMMPS's terms: each grain becomes the Hertz sphere of its volume.
#pragma once

#include "drivers/peers/drum.h"

// The constants of `gran/hertz/history`. At overlap d the normal force is
// sqrt(R* d) (normal d + damping m* d'), and never pulls.
typedef struct {
    double normal, tangential, damping, friction;
} hertz_constants;

typedef struct {
    const scene *scene;
    drum drum;
    int grains;
    double mean_radius, largest_radius;
    hertz_constants between_grains, on_walls;
} lammps_model;

// Returns NULL, or a constant sentence on why the scene has no such model.
const char *lammps_model_of(const scene *s, lammps_model *model);

// With this damping the restitution falls as the speed rises. It is the materials' at `speed`.
hertz_constants hertz_constants_of(const material *a, const material *b, double reduced_mass,
                                   double reduced_radius, double speed);
