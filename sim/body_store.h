// The bodies of a running simulation: the moving ones in spatial order, then the fixed ones, then
// the planes.
#pragma once

#include "kernels/integrator/integrator.h"
#include "sim/scene.h"

typedef struct {
    body_set set;
    int finite;   // the planes begin here
    int32_t *ids; // each body's place in the scene
    inertia *inertias;
    load *loads;
    double *memory; // the integrator's
    int values;
    scene_body *fixed_at_start; // from `set.moving` on
} body_store;

// Each of the threads touches the bodies that it will integrate first, which places their pages.
void body_store_create(body_store *store, const scene *s, int values, int threads);
void body_store_free(body_store *store);

// For each id, the body's present place. The caller frees it.
int32_t *body_store_places(const body_store *store);

// Puts the fixed bodies where they are `elapsed` seconds after the start.
void body_store_place_fixed(body_store *store, double elapsed);

// Gives them the velocities that they had `lag` seconds before, to match the moving bodies' in the
// middle of a step. It follows `body_store_place_fixed`.
void body_store_delay_fixed(body_store *store, double lag);

// How many periods a position lies beyond the scene's box, along each axis.
void periods_beyond(const scene *s, vec3 position, double periods[3]);

// The image of a position within the periodic box.
vec3 wrapped(const scene *s, vec3 position);

// Wraps the bodies into the periodic box and sorts the moving ones. The body that was at i is then
// at places[i].
void body_store_renumber(body_store *store, const scene *s, int32_t *places);

// Writes the poses and motions, `elapsed` seconds after the start, into the scene's bodies.
void body_store_export(const body_store *store, double elapsed, scene_body *bodies);
