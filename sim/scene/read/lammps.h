// What LAMMPS's dumps and data files share.
#pragma once

#include "sim/scene/read/rows.h"

// One of LAMMPS's unit styles, in metres, seconds and kilograms.
typedef struct {
    const char *name;
    double length, time, mass;
} unit_style;

// Of the word that the text begins with. Refuses a style that has no use for grains.
bool lammps_find_units(packing_reader *r, const char *text, const unit_style **style);

// Takes the finished packing to SI units. The style may be NULL, for a file that names none.
void lammps_convert(packing *p, const unit_style *style);

// Refuses a triclinic box, whose tilt is on the line that was fetched last.
bool lammps_refuse_tilt(packing_reader *r, const char *name, double tilt);
