// Hertz's law with LAMMPS's viscoelastic damping.
#pragma once

#include "sim/scene.h"

#include <stdio.h>

// The constants of `gran/hertz/history`. At overlap d the normal force is
// sqrt(R* d) (normal d + damping m* d'), and never pulls.
typedef struct {
    double normal, tangential, damping, friction;
} hertz_constants;

// With this damping the restitution falls as the speed rises. It is the materials' at `speed`.
hertz_constants hertz_constants_of(const material *a, const material *b, double reduced_mass,
                                   double reduced_radius, double speed);

// The coefficients, for `granular` if `general`.
void lammps_write_law(FILE *out, const hertz_constants *law, bool general);
