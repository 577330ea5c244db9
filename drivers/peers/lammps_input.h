// LAMMPS's input for the model of a drum, and its timed runs. Each function returns a new string.
#pragma once

#include "drivers/export/deck.h"
#include "drivers/peers/lammps_model.h"

#include <stdio.h>

// In the folder that LAMMPS runs in.
#define LAMMPS_RESTART_FILE "settled.restart"

// The run that lammps_timing_script describes.
void lammps_write_timed_run(FILE *out, long steps, double seconds);

// The spheres, where the scene has its grains.
char *lammps_data(const lammps_model *model);

// Reads the data file, takes the scene's `settle` steps, and writes the restart file.
char *lammps_settle_script(const lammps_model *model, const deck_settings *settings);

// Reads the restart file, and runs until `seconds` have passed. After each piece of a window
// of `steps` it prints a line of JSON with `step`, `seconds`, `builds` and `dangerous_builds`. A
// last one has `spheres`, `escaped`, `sphere_contacts` (each counted twice), `wall_contacts` and
// `bed_spin`.
char *lammps_timing_script(const lammps_model *model, const deck_settings *settings, long steps,
                           double seconds);

// The same from the data of a deck. The last line has `spheres`, `sphere_contacts` and
// `kinetic_energy`.
char *lammps_deck_timing_script(const deck *spheres, double seconds);
