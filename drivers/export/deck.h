// A scene of spheres as input for LAMMPS or LIGGGHTS, body for body. `dembench export` and the
// peers share this one translation. A sphere's atom ID is its number plus 1. LAMMPS also takes
// clumps, as clumps.c describes.
#pragma once

#include "sim/scene.h"
#include "support/string_list.h"

#include <limits.h>
#include <stdio.h>

// In the folder that the program runs in.
#define DECK_DATA_FILE "spheres.data"
#define DECK_CLUMPS_FILE "clumps.data"
#define DECK_PROBES_FILE "probes.csv"

#define NEVER LONG_MAX // as a step

typedef struct deck deck;

typedef struct {
    double skin; // as a fraction of the mean diameter; a negative one is chosen to suit
    long check_every, sort_every;
    int ranks;
    bool newton;
    double bin_size; // of LIGGGHTS, like the skin
    // Of LAMMPS:
    bool general_pair_style; // `granular` instead of `gran/hertz/history`
    bool tsuji;              // `granular` with our very law
    bool multi;              // `neighbor multi`, with so many size classes
    int size_classes;
    // Only for the model of a drum: still walls, which are cheaper, under a turning gravity. It
    // alone changes the physics, as the centrifugal and Coriolis forces are left out.
    bool in_drum_frame;
} deck_settings;

// A plane or a mesh, as it is when it appears.
typedef struct {
    const scene_body *body;
    int number, type;
    long from, until; // steps
} deck_wall;

// What differs between the two programs.
typedef struct {
    const char *name, *title;               // as in "lammps" and "LAMMPS"
    const char *program, *program_variable; // its command, and the variable that replaces that
    const char *script;                     // the deck's file
    bool takes_clumps;
    // Adds to the deck's obstacles and notes.
    void (*examine)(deck *d);
    // From `units` to the neighbour list.
    void (*write_spheres)(FILE *out, const deck *d);
    // Takes away the walls that end at this step, and sets up those that begin.
    void (*write_walls)(FILE *out, const deck *d, long step);
    // Optional: what must precede each setting up but the first. `now` holds the step.
    void (*write_renewal)(FILE *out, const deck *d);
    // Optional: whether the wall needs a file wall<number>.stl.
    bool (*is_triangles)(const deck *d, const deck_wall *wall);
} dialect;

extern const dialect lammps_dialect, liggghts_dialect;

typedef struct {
    int material;
    bool fixed;
} atom_type;

struct deck {
    const dialect *dialect;
    const scene *scene;
    deck_settings settings;
    long steps;

    // From 0 here, and from 1 in the files. Moving spheres come first, then fixed ones, then walls.
    atom_type *types;
    int moving_types, sphere_types, type_count;
    deck_wall *walls;
    int wall_count;
    int sphere_count;
    double smallest_radius, mean_radius, largest_radius;
    double mean_volume; // of a clump; 0 among spheres
    vec3 low, high;     // of the spheres and meshes

    string_list obstacles; // what the program cannot express. With any, nothing may be written
    string_list notes;     // where it will differ from our run
    bool exact_damping;
};

// The settings of an exported deck: our law as nearly as can be, and no contact missed.
deck_settings deck_faithful_settings(void);

static inline bool dialect_takes(const dialect *language, shape_kind kind) {
    return kind == SHAPE_SPHERE || (kind == SHAPE_CLUMP && language->takes_clumps);
}

// The computes `moving` and `turning`, which add up to the grains' kinetic energy.
void write_energy_computes(FILE *out, const deck *d);

// The deck points into the scene.
deck deck_of(const scene *s, const dialect *language, deck_settings settings, long steps);
void deck_free(deck *d);

// One sentence that names all obstacles, as a new string; or NULL if there are none.
char *deck_objection(const deck *d);

// The spheres' data file and the walls' STL files. Friction springs are lost.
bool deck_write_data(const deck *d, const char *folder, failure *error);

// The commands that read those files and set up all but the run.
void deck_write_setup(FILE *out, const deck *d);

// The data, and a script that takes the deck's steps and writes the probes.
bool deck_write(const deck *d, const char *folder, failure *error);
