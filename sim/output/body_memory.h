// What the next step needs of each moving body besides its pose, motion and contacts: the force and
// the torque on it, and then the integrator's `values`. The loads cannot be found again, because
// they were damped by the velocities in the middle of the step.
#pragma once

#include "sim/body_store.h"

enum { LOAD_VALUES = 6 };

// The numbers of one moving body.
void body_memory_get(const body_store *store, int index, double *values);
void body_memory_set(body_store *store, int index, const double *values);

// Those of every moving body, in the scene's order. The caller frees them.
double *body_memory_export(const body_store *store);
void body_memory_import(body_store *store, const double *memory);
