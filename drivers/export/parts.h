// What the files of this folder share.
#pragma once

#include "drivers/export/deck.h"

#include <string.h>

static inline shape_kind kind_of(const deck *d, const scene_body *body) {
    return d->scene->shapes[body->shape]->kind;
}

static inline bool has_clumps(const deck *d) {
    return d->scene->kind == SHAPE_CLUMP;
}

static inline bool is_still(const scene_body *body) {
    return vec3_length(body->velocity) == 0 && vec3_length(body->spin) == 0;
}

static inline vec3 normal_of(const scene_body *plane) {
    return quat_rotate(plane->orientation, (vec3){0, 0, 1});
}

static inline bool stands_at(const deck_wall *wall, long step) {
    return wall->from <= step && step < wall->until;
}

static inline bool has_law(const deck *d, const char *name) {
    return strcmp(d->scene->law->info.name, name) == 0;
}

static inline void write_vector(FILE *out, vec3 v) {
    fprintf(out, " %.17g %.17g %.17g", v.x, v.y, v.z);
}

// The axis that the vector lies along, or -1.
int axis_along(vec3 v);

// Of a body that the deck has.
int type_of(const deck *d, const scene_body *body);

// The material of type a, with the friction and the restitution that it has against type b.
material material_against(const deck *d, int a, int b);

// `share` times the mass of a grain of the mean size.
double mean_mass(const deck *d, double share, double density);

// The damping of a linear law between two types, over the reduced mass. `share` turns the mean
// sphere's mass into the reduced one.
double damping_rate_of(const deck *d, int a, int b, double share);

// Half the side of the square that stands for a plane among triangles.
double half_side_of(const deck *d, const deck_wall *plane);

// `units` to `timestep`, with the group `grains` of the moving spheres.
void write_box(FILE *out, const deck *d, const char *atom_style);

// The steps, with the removals, the walls' coming and going, and the probes.
void write_run(FILE *out, const deck *d);

// Whether grains may be removed, or walls come or go, during the run.
bool bodies_change(const deck *d);

// Whether the program reports the force on this body.
bool gives_force_on(const deck *d, int number);

// NULL if that body is no wall.
const deck_wall *wall_numbered(const deck *d, int number);

// clumps.c: the sections of the data file; the file of the rigid bodies, for a deck; the fix that
// moves them, after the fix `weight` if there is one; and their states at the end.
void write_clump_atoms(FILE *out, const deck *d);
void print_clump_bodies(FILE *out, void *context);
void write_clump_motion(FILE *out, const deck *d, bool has_weight);
void write_final_clumps(FILE *out);
