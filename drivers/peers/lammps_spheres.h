// A scene of spheres in LAMMPS's terms, body for body: the same box, planes, gravity and step.
#pragma once

#include "drivers/peers/lammps_input.h"

// Returns NULL, or a constant sentence on why LAMMPS cannot run the scene.
const char *lammps_spheres_obstacle(const scene *s);

// The spheres as they are in the scene, with ids from 1 in its order. Friction springs are lost.
char *lammps_spheres_data(const scene *s);

// Reads the data file and sets up all but the run.
void lammps_spheres_setup(FILE *out, const scene *s, const lammps_settings *settings);

// As lammps_timing_script, but from the data file. The last line has `spheres`, `sphere_contacts`
// and `kinetic_energy`.
char *lammps_spheres_script(const scene *s, const lammps_settings *settings, long steps,
                            double seconds);
