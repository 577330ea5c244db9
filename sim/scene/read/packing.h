// Many spheres or ellipsoids in one file: a table, or a dump or data file of LAMMPS or LIGGGHTS.
#pragma once

#include "kernels/core/vec.h"
#include "support/error.h"
#include "support/string_list.h"

// What a file can say of a grain. The parts of a vector follow each other.
typedef enum {
    GRAIN_POSITION = 0,
    GRAIN_VELOCITY = 3,
    GRAIN_SPIN = 6,
    GRAIN_ANGULAR_MOMENTUM = 9,
    GRAIN_SEMI_AXES = 12,
    GRAIN_VECTORS_END = 15,
    GRAIN_ORIENTATION = GRAIN_VECTORS_END, // w, x, y, z
    GRAIN_RADIUS = 19,
    GRAIN_MASS,
    GRAIN_DENSITY,
    GRAIN_YOUNG,
    GRAIN_POISSON,
    GRAIN_FRICTION,
    GRAIN_RESTITUTION,
    GRAIN_BLOCKINESS, // the two exponents of a superquadric
    GRAIN_TYPE = GRAIN_BLOCKINESS + 2,
    GRAIN_FIXED,
    GRAIN_ID,
    GRAIN_CLUMP,
    GRAIN_TIME,
    GRAIN_QUANTITIES
} grain_quantity;

// The vector that a quantity is a part of, or else the quantity itself.
static inline grain_quantity whole_quantity(int part) {
    return (grain_quantity)(part < GRAIN_VECTORS_END ? part - part % 3
                            : part < GRAIN_RADIUS    ? GRAIN_ORIENTATION
                                                     : part);
}

// What the scene says about the file.
typedef struct {
    const char *const *columns; // names in place of the file's, ending with NULL; or NULL
    bool oriented;              // the grains are no spheres, so their orientations matter
    bool sized;                 // the scene gives the size of all grains
    bool scaled;                // the scene gives a `scale`
    long rows;                  // to read of a table, after which the file is ignored; 0 for all
} packing_request;

typedef enum { BOUNDARY_UNKNOWN, BOUNDARY_CLOSED, BOUNDARY_PERIODIC } boundary;

typedef struct {
    int line; // 0 if the file has no box
    double low[3], high[3];
    boundary boundaries[3];
} packing_box;

// In SI units and in the file's order. Only the quantities that the file has take memory.
typedef struct {
    double *values; // for each grain, its line and then `stored` quantities
    int count, capacity, stored;
    int places[GRAIN_QUANTITIES]; // among a grain's values, or 0
    packing_box box;
    double length_unit;   // in metres, of the LAMMPS unit style that the file names; or 1
    string_list warnings; // each begins with the path and the line
} packing;

// Of several times, it reads the last. Call packing_free after a failure too.
bool packing_read(const char *path, const packing_request *request, packing *found, failure *error);
void packing_free(packing *p);

static inline double *packing_row(const packing *p, int grain) {
    return p->values + (long)grain * (p->stored + 1);
}

static inline int packing_line(const packing *p, int grain) {
    return (int)packing_row(p, grain)[0];
}

static inline bool packing_has(const packing *p, int quantity) {
    return p->places[quantity] > 0;
}

// `otherwise` if the file does not have the quantity.
static inline double packing_value(const packing *p, int grain, int quantity, double otherwise) {
    return packing_has(p, quantity) ? packing_row(p, grain)[p->places[quantity]] : otherwise;
}

// Parts that the file does not have are 0.
static inline vec3 packing_vector(const packing *p, int grain, grain_quantity vector) {
    return (vec3){packing_value(p, grain, (int)vector, 0),
                  packing_value(p, grain, (int)vector + 1, 0),
                  packing_value(p, grain, (int)vector + 2, 0)};
}
