// The contact law of a scene of spheres, in LAMMPS's words.
#pragma once

#include "drivers/peers/lammps_input.h"

typedef struct {
    const scene *scene;
    int count, types;
    int material; // of the first sphere
    bool mixed;   // others differ from it in more than their density
    double smallest_radius, mean_radius, largest_radius;
    vec3 low, high;
} lammps_spheres;

lammps_spheres lammps_spheres_of(const scene *s);

// `pair_style` and its coefficients.
void lammps_write_pair_law(FILE *out, const lammps_spheres *spheres,
                           const lammps_settings *settings);

// The style and the coefficients of a wall fix, for two places in the scene's materials.
void lammps_write_wall_law(FILE *out, const lammps_spheres *spheres, int grains, int wall,
                           const lammps_settings *settings);
