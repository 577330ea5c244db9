// Many spheres in one file: a LAMMPS or LIGGGHTS dump, or a table.
#pragma once

#include "kernels/core/vec.h"
#include "support/error.h"

typedef struct {
    vec3 position, velocity, spin;
    double radius, mass, type; // NAN if the file has none
    int line;
} packed_sphere;

typedef struct {
    packed_sphere *spheres; // in the file's order; the caller frees them, also after a failure
    int count, capacity;
    int snapshots;    // of a dump, of which the last is taken
    bool periodic[3]; // as a dump says
} packing;

// `columns` names those of a table without a header, and ends with NULL; or it is NULL.
bool packing_read(const char *path, const char *const *columns, packing *found, failure *error);
