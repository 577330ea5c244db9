// The input files of LAMMPS. Each function returns a new string.
#pragma once

#include "drivers/peers/lammps_model.h"

#include <stdio.h>

// The files that the scripts name, in the folder that LAMMPS runs in.
#define LAMMPS_DATA_FILE "spheres.data"
#define LAMMPS_RESTART_FILE "settled.restart"

typedef struct {
    bool general_pair_style; // `granular` instead of `gran/hertz/history`
    bool newton;
    // Still walls, which are cheaper, under a turning gravity. It alone changes the physics: the
    // centrifugal and Coriolis forces are left out.
    bool in_drum_frame;
    double skin; // as a fraction of the mean diameter
    long check_every, sort_every;
    int ranks;
    // Only for a scene of spheres that is no drum:
    bool tsuji; // `granular` with our very law
    bool multi; // `neighbor multi`, with so many size classes
    int size_classes;
} lammps_settings;

// Parts of a script: the coefficients of a law, how often the neighbours are checked, and the run
// that lammps_timing_script describes.
void lammps_write_law(FILE *out, const hertz_constants *law, bool general);
void lammps_write_checks(FILE *out, const lammps_settings *settings);
void lammps_write_timed_run(FILE *out, long steps, double seconds);

// The spheres, where the scene has its grains.
char *lammps_data(const lammps_model *model);

// Reads the data file, takes the scene's `settle` steps, and writes the restart file.
char *lammps_settle_script(const lammps_model *model, const lammps_settings *settings);

// Reads the restart file, and runs until `seconds` have passed. Every `steps` steps it prints a
// line of JSON with `step`, `seconds`, `builds` and `dangerous_builds`. A last one has `spheres`,
// `escaped`, `sphere_contacts` (each counted twice), `wall_contacts` and `bed_spin`.
char *lammps_timing_script(const lammps_model *model, const lammps_settings *settings, long steps,
                           double seconds);
